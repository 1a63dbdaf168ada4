//! One channel alone: Erlang B, C and A.
