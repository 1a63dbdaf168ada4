use proptest::prelude::*;

use super::*;

fn queue(arrival_rate: f64, handle_time: f64, patience: f64, agents: f64, trunks: f64) -> Queue {
    Queue {
        arrival_rate,
        service_rate: 1.0 / handle_time,
        renege_rate: 1.0 / patience,
        agents,
        trunks,
        within: 1.0 / 3.0,
    }
}

/// CCmath's demo prints 15.44% and 86.78% for this queue, which is the evenly spread chain.
#[test]
fn both_chains_on_the_example_of_ccmath() {
    let (chat, queue) = (
        Chat::new(&[1.0, 3.5 / 3.0, 4.0 / 3.0]),
        queue(4.0, 3.0, 1.0, 5.0, 100.0),
    );
    for (chat, abandonment, occupancy) in [
        (chat.evenly_spread(), 0.1544, 0.8678),
        (chat, 0.1555, 0.8701),
    ] {
        let measures = chat.outcome(queue).measures;
        assert!((measures.abandonment - abandonment).abs() < 5e-5);
        assert!((measures.occupancy - occupancy).abs() < 5e-5);
    }
}

#[test]
fn the_likeliest_queue_is_the_product_of_its_steps() {
    for (patience, room) in [(50.0, f64::INFINITY), (1e9, 300.0), (f64::INFINITY, 300.0)] {
        let full = queue(30.0, 1.0, patience, 20.0, f64::INFINITY);
        let steps = (1..=room.min(1e4) as u32).map(|j| 30.0 / (20.0 + f64::from(j) / patience));
        let product: f64 = steps.filter(|&ratio| ratio >= 1.0).map(f64::ln).sum();
        assert!((ln_likeliest_queue(&full, 20.0, room) - product).abs() < 1e-6);
    }
}

proptest! {
    /// Without slowing, it does not matter who holds a chat.
    #[test]
    fn the_exact_chain_without_slowing_is_erlang_b(
        agents in 1..7usize, slots in 1..6usize, load in 0.01..40.0f64, filled in 0.0..=1.0f64,
    ) {
        let most = ((agents * slots) as f64 * filled).round() as usize;
        let pace: Vec<f64> = (0..=slots).map(|held| held as f64).collect();
        let (mut weight, mut below, mut chats) = (1.0, 0.0, 0.0);
        for count in (0..most).rev() {
            weight *= (count + 1) as f64 / load;
            below += weight;
            chats += weight * count as f64;
        }
        let found = exact::below(agents, &pace, load, most);
        prop_assert!((found.0 - below).abs() <= 1e-12 * below);
        prop_assert!((found.1 - chats).abs() <= 1e-12 * chats);
    }
}
