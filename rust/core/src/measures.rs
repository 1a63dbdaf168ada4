//! What the callers of a center see.

/// One channel's measures. Shares are of all calls that arrive, so that
/// blocking + abandonment + throughput / λ = 1 unless the channel is overloaded.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Measures {
    pub blocking: f64,
    pub abandonment: f64,
    /// Calls served a minute.
    pub throughput: f64,
    /// Answered within the threshold. An automated channel answers all who get a trunk.
    pub service_level: f64,
    /// Found a trunk but no free agent.
    pub wait_probability: f64,
    /// Of answered calls; infinite where calls arrive and none is answered.
    pub mean_wait: f64,
    /// Of all who got a trunk, hang-ups included.
    pub mean_queue_time: f64,
    /// Mean m / S; 0 where S is 0 or unlimited.
    pub occupancy: f64,
    /// The queue grows without end: the service level is 0 and the waits are infinite.
    pub overloaded: bool,
}

impl Measures {
    /// A channel that nobody calls.
    pub fn idle() -> Self {
        Self {
            service_level: 1.0,
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Performance {
    pub channels: Vec<Measures>,
    /// Mean M.
    pub calls_in_progress: f64,
    /// How many times longer calls take than at full speed: E\[M\] / E\[M s(M)\], 1 when idle.
    pub slowdown: f64,
}
