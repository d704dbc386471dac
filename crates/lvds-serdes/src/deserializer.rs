use crate::format::{MAX_LANES, MAX_LINKS};
use crate::kernel::{self, GROUP_CLOCKS, Kernel, SLACK_BYTES, Streams};
use crate::{Bus, CLOCK_WORD, Error, LaneWords, Lanes, LinkFormat, SLOTS, SimdLevel, Wire};

/// The receiver: packed lanes in, pixels out.
///
/// A word is the seven bits under which the first link's clock lane reads `1100011`. The stream may
/// start at any bit and be split anywhere; bits under no such word are skipped. A data lane that
/// the input lacks reads as 0, like an open input.
#[derive(Debug, Clone)]
pub struct Deserializer {
    format: LinkFormat,
    kernel: Kernel,
    bus: Bus,
    shifter: Shifter,
    open_lane: Vec<u8>,
}

/// The last bits of each wire, for words that straddle a byte or a block.
#[derive(Debug, Clone, Default)]
struct Shifter {
    clock: u8,
    data: [LaneWords; MAX_LINKS],
    held_bits: usize,
    skipped_bits: u64,
}

impl Shifter {
    /// Takes one bit of each wire, and says whether it completes a word.
    fn shift_in(&mut self, clock: &[u8], data: &Streams<'_>, position: usize) -> bool {
        let bit = |stream: &[u8]| stream[position / 8] >> (7 - position % 8) & 1;
        self.clock = (self.clock << 1 | bit(clock)) & 0x7f;
        for (words, streams) in self.data.iter_mut().zip(data) {
            for (lane, stream) in streams.iter().enumerate() {
                words.set(lane, words.get(lane) << 1 | bit(stream));
            }
        }
        if self.held_bits == SLOTS {
            self.skipped_bits += 1;
        } else {
            self.held_bits += 1;
        }
        let complete = self.held_bits == SLOTS && self.clock == CLOCK_WORD;
        if complete {
            self.held_bits = 0;
        }
        complete
    }
}

impl Deserializer {
    /// A deserializer on the fastest kernels that this processor runs.
    pub fn new(format: LinkFormat) -> Self {
        Self {
            format,
            kernel: Kernel::new(format),
            bus: Bus::new(),
            shifter: Shifter::default(),
            open_lane: Vec::new(),
        }
    }

    /// Uses the kernels of one level, to compare or measure them.
    pub fn with_level(mut self, level: SimdLevel) -> Result<Self, Error> {
        self.kernel.set_level(level)?;
        Ok(self)
    }

    /// The bits skipped so far in search of a word boundary.
    pub fn skipped_bits(&self) -> u64 {
        self.shifter.skipped_bits
    }

    /// Takes the next bits, and returns the pixels that they complete.
    pub fn deserialize(&mut self, lanes: &Lanes) -> &mut Bus {
        let (links, len_bits) = (self.format.links(), lanes.len_bits());
        if self.open_lane.len() < len_bits.div_ceil(8) + SLACK_BYTES {
            self.open_lane = vec![0; len_bits.div_ceil(8) + SLACK_BYTES];
        }
        let stream = |wire| lanes.stream(wire).unwrap_or(&self.open_lane);
        let clock = stream(Wire::clock(0));
        let data: Streams<'_> = std::array::from_fn(|link| {
            std::array::from_fn::<_, MAX_LANES, _>(|lane| stream(Wire::data(link, lane)))
        });

        self.bus.resize((len_bits + self.shifter.held_bits) / SLOTS * links);
        let (rgb, control) = self.bus.parts_mut();
        let (mut position, mut pixels) = (0, 0);
        while position < len_bits {
            // Words advance by seven bits, so one in eight starts on a byte, where the kernels begin.
            if self.shifter.held_bits == 0 && position.is_multiple_of(8) {
                let groups = kernel::clean_clock_groups(&clock[position / 8..len_bits / 8]);
                let end = pixels + groups * GROUP_CLOCKS * links;
                let from = data.map(|link| link.map(|lane| &lane[position / 8..]));
                self.kernel.deserialize(from, &mut rgb[pixels..end], &mut control[pixels..end]);
                position += groups * GROUP_CLOCKS * SLOTS;
                pixels = end;
                if position == len_bits {
                    break;
                }
            }
            if self.shifter.shift_in(clock, &data, position) {
                for &words in &self.shifter.data[..links] {
                    (rgb[pixels], control[pixels]) = self.format.decode(words);
                    pixels += 1;
                }
            }
            position += 1;
        }
        self.bus.resize(pixels);
        &mut self.bus
    }
}
