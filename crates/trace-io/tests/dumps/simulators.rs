//! Dumps that Icarus, Verilator and GHDL wrote of `fixtures/tiny.v` and `tiny.vhd`.

use trace_io::{ReadOptions, Tap};

use crate::{fixture_path, read_with};

#[test]
fn each_simulators_dump_holds_the_designs_picture() {
    let frame = (0..64).map(|at| {
        [4 * (at % 16), 16 * (at / 16), 63 - at % 16].map(|value: u8| value << 2 | value >> 4)
    });
    let frames = frame.collect::<Vec<_>>().repeat(3);
    for simulator in ["icarus", "verilator", "ghdl"] {
        for (format, tap) in ["vcd.gz", "fst"]
            .into_iter()
            .flat_map(|format| [(format, Tap::Serial), (format, Tap::Parallel)])
        {
            let file =
                std::fs::File::open(fixture_path(&format!("{simulator}/tiny.{format}"))).unwrap();
            let read = read_with(file, &ReadOptions::new().with_tap(tap)).unwrap();
            // A two-state simulator raises DE for a clock before the reset.
            let start = usize::from((simulator, tap) == ("verilator", Tap::Parallel));
            assert_eq!(read.active()[start..][..192], frames, "{simulator} {format} {tap:?}");
            assert!(read.times_fs.windows(2).all(|pair| pair[1] - pair[0] == 14_000_000));
            assert_eq!((read.events, read.ending.cut), (vec![], None));
        }
    }
}
