//! The three kernels of the paper's model, on one thread.

use callcenter_core::{Center, Channel, Job, Processor, UNLIMITED, paper};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn center(channels: Vec<Channel>) -> Center {
    Center {
        channels,
        processor: Processor::Shared {
            capacity: 1.0,
            share: 1.0,
            speed: 1.0,
        },
        shared_trunks: UNLIMITED,
        skills: None,
    }
}

/// The paper's Table 3.
fn bank() -> Center {
    let automated = |channel| Channel {
        automated: true,
        ..channel
    };
    center(vec![
        Channel::new(4.35, 0.48, 5.455, 216),
        Channel::new(1.5, 2.8, 0.75, 216),
        Channel::new(0.495, 18.0, 5.0, 216),
        Channel::new(0.9, 8.0, 3.33, 216),
        Channel::new(0.3, 28.0, 2.857, 216),
        Channel::new(0.375, 6.0, 2.5, 216),
        automated(Channel::new(9.0, 0.75, 6.0, 132)),
        automated(Channel::new(0.3, 30.0, 6.0, 12)),
        automated(Channel::new(0.75, 30.0, 6.0, 7)),
    ])
}

fn kernels(criterion: &mut Criterion) {
    let one_thread = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread();
    one_thread.build_global().expect("no pool has started yet");
    let (bank, agents, job) = (bank(), [1, 10, 2, 4, 1, 2, 0, 0, 0], Job::default());
    let seven = center(
        (3..10)
            .map(|rate| Channel::new(1.0, f64::from(rate), 0.5, 9))
            .collect(),
    );

    let mut group = criterion.benchmark_group("paper");
    group.throughput(Throughput::Elements(10_000_000));
    group.bench_function("enumeration", |bencher| {
        bencher.iter(|| paper::enumerate(&seven, &[4; 7], &job).unwrap())
    });
    group.throughput(Throughput::Elements(1));
    group.bench_function("convolution", |bencher| {
        bencher.iter(|| paper::convolve(&bank, &agents, &job).unwrap())
    });
    group.throughput(Throughput::Elements(100_000));
    group.bench_function("monte-carlo", |bencher| {
        bencher.iter(|| paper::sample(&bank, &agents, 100_000, 0, &job).unwrap())
    });
    group.finish();
}

criterion_group!(benches, kernels);
criterion_main!(benches);
