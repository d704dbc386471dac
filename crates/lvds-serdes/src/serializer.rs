use crate::kernel::{GROUP_CLOCKS, Kernel};
use crate::{Bus, Control, Error, Lanes, LinkFormat, Rgb, SLOTS, SimdLevel};

/// The transmitter: pixels in, packed lanes out.
#[derive(Debug, Clone)]
pub struct Serializer {
    kernel: Kernel,
    lanes: Lanes,
    /// On a dual link, a pixel that waits for the second link's.
    unpaired: Option<(Rgb, Control)>,
}

impl Serializer {
    /// A serializer on the fastest kernels that this processor runs.
    pub fn new(format: LinkFormat) -> Self {
        Self { kernel: Kernel::new(format), lanes: Lanes::for_format(format), unpaired: None }
    }

    /// Uses the kernels of one level, to compare or measure them.
    pub fn with_level(mut self, level: SimdLevel) -> Result<Self, Error> {
        self.kernel.set_level(level)?;
        Ok(self)
    }

    /// Sends the next pixels, and returns the bits that they become.
    ///
    /// On a dual link, an odd last pixel goes out with the next call.
    pub fn serialize(&mut self, bus: &Bus) -> &mut Lanes {
        match self.unpaired.take() {
            None => self.send(bus.rgb(), bus.control()),
            Some((rgb, control)) => {
                self.send(&[&[rgb], bus.rgb()].concat(), &[&[control], bus.control()].concat());
            }
        }
        &mut self.lanes
    }

    fn send(&mut self, rgb: &[Rgb], control: &[Control]) {
        let links = self.lanes.links();
        let clocks = rgb.len() / links;
        self.unpaired = rgb.get(clocks * links).copied().zip(control.last().copied());
        self.lanes.set_len_bits(clocks * SLOTS);

        let groups = clocks / GROUP_CLOCKS;
        let whole = groups * GROUP_CLOCKS * links;
        self.kernel.serialize(&rgb[..whole], &control[..whole], &mut self.lanes, 0);

        // The last few clocks are padded to a group; the padding lands in the lanes' slack.
        let rest = clocks * links - whole;
        let mut last_rgb = [[0; 3]; 2 * GROUP_CLOCKS];
        let mut last_control = [Control::LOW; 2 * GROUP_CLOCKS];
        last_rgb[..rest].copy_from_slice(&rgb[whole..][..rest]);
        last_control[..rest].copy_from_slice(&control[whole..][..rest]);
        let padded = rest.next_multiple_of(GROUP_CLOCKS * links);
        self.kernel.serialize(
            &last_rgb[..padded],
            &last_control[..padded],
            &mut self.lanes,
            groups,
        );
    }
}
