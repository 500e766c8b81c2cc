// The compiled peers, behind a C interface so that Python can call them too. A workload is named by
// its number of groups, 1 or 16; a result has a row for each day 0 to 365.
#pragma once

#define EPISERIES_PEER extern "C" __attribute__((visibility("default")))

EPISERIES_PEER int peer_count();
/// "Boost.odeint dopri5": the library, a space, and the stepper.
EPISERIES_PEER const char* peer_name(int peer);
/// A stepper with a fixed step takes more steps a day as `tolerance` falls.
EPISERIES_PEER void peer_solve(int peer, int groups, double tolerance, int repeats, double* rows);
/// In long double, good to about 1e-16.
EPISERIES_PEER void peer_reference(int groups, double beta, double* rows);
