//! Choosing the device and the number of threads.

use std::fmt;
use std::str::FromStr;

/// Far more than any machine has cores.
pub const MOST_THREADS: usize = 1024;

/// Where the tensors live.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The processor.
    #[default]
    Cpu,
    /// The CUDA device with this number.
    Cuda(usize),
}

/// A device that this machine has, and how many threads work on it.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub device: tch::Device,
    pub threads: usize,
}

impl FromStr for Device {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "cpu" => Ok(Self::Cpu),
            "cuda" => Ok(Self::Cuda(0)),
            other => (other.strip_prefix("cuda:").and_then(|number| number.parse().ok()).map(Self::Cuda))
                .ok_or_else(|| format!("`{text}` is not a device; use cpu, cuda or cuda:N")),
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, to: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cpu => write!(to, "cpu"),
            Self::Cuda(number) => write!(to, "cuda:{number}"),
        }
    }
}

/// The cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS)
}

/// Fails, with the cause, where this machine lacks the device.
pub fn open(device: Device, threads: usize) -> Result<Machine, String> {
    if !(1..=MOST_THREADS).contains(&threads) {
        return Err(format!("the number of threads must be from 1 to {MOST_THREADS}"));
    }
    let Device::Cuda(number) = device else {
        return Ok(Machine { device: tch::Device::Cpu, threads });
    };
    let cause = match tch::Cuda::device_count() as usize {
        count if number < count => return Ok(Machine { device: tch::Device::Cuda(number), threads }),
        0 if has_cuda_library() => {
            "libtorch finds no GPU that it can use. It needs a Turing GPU or later, and driver \
            580 or later. Check `nvidia-smi` and CUDA_VISIBLE_DEVICES, or use the device cpu"
                .into()
        }
        0 => "this goalpost is linked to a libtorch without CUDA. Where there is a GPU, build with \
            `make install CUDA=1`; otherwise use the device cpu"
            .into(),
        count => format!("libtorch finds {count} GPUs, which are numbered from 0"),
    };
    Err(format!("cannot run on {device}: {cause}"))
}

/// libtorch's own answer is no also where it merely sees no GPU.
fn has_cuda_library() -> bool {
    // SAFETY: the name ends in a zero, and with RTLD_NOLOAD no code is loaded or run.
    !unsafe { libc::dlopen(c"libtorch_cuda.so".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) }.is_null()
}
