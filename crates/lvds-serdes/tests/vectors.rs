//! Both directions against the golden vectors, in the reference model and at every SIMD level.

use lvds_serdes::*;

fn vectors(mapping: Mapping) -> Vec<(Rgb, Control, LaneWords)> {
    let path = format!("{}/../../vectors/{mapping}.hex", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let rows = text.lines().map(|line| line.split("//").next().unwrap().trim());
    rows.filter(|row| !row.is_empty())
        .map(|row| {
            let fields: Vec<_> =
                row.split('_').map(|hex| u8::from_str_radix(hex, 16).unwrap()).collect();
            let widen = |v: u8| if mapping == Mapping::Jeida18 { v << 2 | v >> 4 } else { v };
            let rgb = [fields[1], fields[2], fields[3]].map(widen);
            (rgb, Control::from_bits(fields[0]), LaneWords::new(&fields[4..]))
        })
        .collect()
}

#[test]
fn every_map_matches_its_vectors() {
    for (mapping, rows) in [(Mapping::Jeida18, 40), (Mapping::Vesa24, 49), (Mapping::Jeida24, 49)] {
        let format = LinkFormat::new(mapping);
        assert_eq!(vectors(mapping).len(), rows);
        let (mut bus, mut words) = (Bus::new(), Vec::new());
        // Repeated, so that each row meets the widest kernel in several positions.
        for (rgb, control, expected) in vectors(mapping).repeat(8) {
            assert_eq!(format.encode(rgb, control), expected);
            assert_eq!(format.decode(expected), (rgb, control));
            bus.push(rgb, control);
            words.push(expected);
        }
        let mut lanes = Lanes::for_format(format);
        lanes.set_words(&words);
        for level in SimdLevel::available() {
            assert_eq!(*Serializer::new(format).with_level(level).unwrap().serialize(&bus), lanes);
            assert_eq!(
                *Deserializer::new(format).with_level(level).unwrap().deserialize(&lanes),
                bus
            );
        }
    }
}

#[test]
fn mirroring_sends_slot_6_first() {
    let words =
        LinkFormat::new(Mapping::Jeida18).with_mirrored(true).encode([4, 0, 0], Control::DE);
    assert_eq!(words, LaneWords::new(&[0b1000000, 0, 0b0000001]));
}

#[test]
fn tx_in_pins_are_the_samsung_sheet_s() {
    use Signal::*;
    let pins = [0, 1, 2, 3, 4, 6, 7, 8, 9, 12, 13, 14, 15, 18, 19, 20, 21, 22, 24, 25, 26];
    let colours = [Red, Green, Blue].into_iter().flat_map(|colour| (0..6).map(colour));
    for (pin, signal) in pins.into_iter().zip(colours.chain([Hs, Vs, De])) {
        assert_eq!(Mapping::Jeida18.signal_on_tx_in(pin), Some(signal));
        assert_eq!(Mapping::Jeida18.tx_in(signal), Some(pin));
    }
    assert_eq!(Mapping::Jeida18.signal_on_tx_in(27), None);
    assert_eq!(Mapping::Vesa24.signal_on_tx_in(27), Some(Red(6)));
    assert_eq!(Mapping::Jeida24.signal_on_tx_in(27), Some(Red(0)));
}
