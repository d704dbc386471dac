//! Both kernels and the whole pipeline, beside the reference model and a memcpy of the same frame.
//! An element is a pixel.

use std::hint::black_box;
use std::time::Duration;

use anyhow::Result;
use criterion::{Criterion, Throughput};
use lvds_serdes::{Bus, Control, Deserializer, LinkFormat, Mapping, Rgb, Serializer, SimdLevel};
use panel_model::{Panel, Settings};
use sim_core::{Simulation, Transmitter};

const FRAME_PIXELS: usize = 1280 * 800;
const RASTER_PIXELS: u64 = 1408 * 816;
const PIPELINE_FRAMES: usize = 60;
/// How far the window of noise moves before it starts again.
const TRAVEL_PIXELS: usize = 65_521;

fn kernels(criterion: &mut Criterion, frame: &[Rgb]) -> Result<()> {
    let (mut bus, mut copy) = (Bus::new(), frame.to_vec());
    bus.push_run(frame, Control::DE);
    let mut group = criterion.benchmark_group("frame");
    group.throughput(Throughput::Elements(FRAME_PIXELS as u64));
    group.bench_function("memcpy", |bench| {
        bench.iter(|| black_box(&mut copy).copy_from_slice(black_box(frame)))
    });

    let format = LinkFormat::new(Mapping::Jeida18);
    let encode = || frame.iter().map(|&rgb| format.encode(rgb, Control::DE)).collect::<Vec<_>>();
    let words = encode();
    group.bench_function("serialize/jeida-18/1/reference", |bench| bench.iter(encode));
    group.bench_function("deserialize/jeida-18/1/reference", |bench| {
        bench.iter(|| words.iter().map(|&words| format.decode(words)).collect::<Vec<_>>())
    });

    for (&mapping, links) in Mapping::ALL.iter().flat_map(|mapping| [(mapping, 1), (mapping, 2)]) {
        let format = LinkFormat::new(mapping).with_links(links)?;
        for level in SimdLevel::available() {
            let mut serializer = Serializer::new(format).with_level(level)?;
            let mut deserializer = Deserializer::new(format).with_level(level)?;
            group.bench_function(format!("serialize/{mapping}/{links}/{level}"), |bench| {
                bench.iter(|| serializer.serialize(black_box(&bus)).len_bits())
            });
            let lanes = serializer.serialize(&bus);
            group.bench_function(format!("deserialize/{mapping}/{links}/{level}"), |bench| {
                bench.iter(|| deserializer.deserialize(black_box(lanes)).len())
            });
        }
    }
    group.finish();
    Ok(())
}

fn pipeline(criterion: &mut Criterion, noise: &[Rgb]) -> Result<()> {
    let panel = Panel::built_in("lp154w01")?;
    let transmitter = Transmitter::new(panel.typical_mode(), panel.link_format());
    let run = || -> Result<bool> {
        let settings = Settings::new().with_panel(panel.clone());
        let mut simulation = Simulation::new(&transmitter, settings)?;
        for frame in 0..PIPELINE_FRAMES {
            simulation.send(&noise[frame * 1009 % TRAVEL_PIXELS..][..FRAME_PIXELS])?;
        }
        Ok(simulation.finish()?.passed())
    };
    anyhow::ensure!(run()?, "the run that is measured must pass");
    let mut group = criterion.benchmark_group("pipeline");
    group.throughput(Throughput::Elements(PIPELINE_FRAMES as u64 * RASTER_PIXELS));
    group.bench_function("60 frames", |bench| bench.iter(run));
    group.finish();
    Ok(())
}

fn main() -> Result<()> {
    let mut noise = vec![[0; 3]; FRAME_PIXELS + TRAVEL_PIXELS];
    fastrand::Rng::with_seed(1).fill(noise.as_flattened_mut());
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    kernels(&mut criterion, &noise[..FRAME_PIXELS])?;
    pipeline(&mut criterion, &noise)?;
    criterion.final_summary();
    Ok(())
}
