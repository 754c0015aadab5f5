//! A program made ready to run.

use super::interpreter::Interpreter;
use super::program::Program;
#[cfg(target_arch = "x86_64")]
use super::x86::{MachineCode, Width};
use std::cell::RefCell;

/// The interpreter's lanes: enough to spread the cost of each dispatch.
const PORTABLE_LANES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Portable,
    PortableLanes,
    #[cfg(target_arch = "x86_64")]
    X86(Width),
}

/// Best first.
pub(super) const BACKENDS: &[Backend] = &[
    #[cfg(target_arch = "x86_64")]
    Backend::X86(Width::Avx512),
    #[cfg(target_arch = "x86_64")]
    Backend::X86(Width::Avx2),
    #[cfg(target_arch = "x86_64")]
    Backend::X86(Width::Scalar),
    Backend::PortableLanes,
    Backend::Portable,
];

impl Backend {
    fn lanes(self) -> usize {
        match self {
            Backend::Portable => 1,
            Backend::PortableLanes => PORTABLE_LANES,
            #[cfg(target_arch = "x86_64")]
            Backend::X86(width) => width.lanes(),
        }
    }
}

enum Code {
    Interpreted(Interpreter),
    #[cfg(target_arch = "x86_64")]
    Machine(MachineCode),
}

/// Its inputs and outputs are laid out value by value, with each value's lanes side by side.
pub struct Kernel {
    code: Code,
    lanes: usize,
    outputs: usize,
    scratch_length: usize,
}

/// Zeros that begin on a cache line, so that no vector straddles two.
#[derive(Default)]
pub struct Aligned {
    storage: Vec<f64>,
    start: usize,
}

impl Aligned {
    pub fn new(length: usize) -> Aligned {
        let storage = vec![0.0; length + 8];
        Aligned { start: storage.as_ptr().align_offset(64).min(8), storage }
    }
}

impl std::ops::Deref for Aligned {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..]
    }
}

impl std::ops::DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }
}

thread_local! {
    static SCRATCH: RefCell<Aligned> = RefCell::default();
}

impl Kernel {
    /// The fastest kernel for one set of inputs.
    pub fn scalar(program: &Program) -> Kernel {
        Kernel::best(program, |lanes| lanes == 1)
    }

    /// The fastest kernel for many.
    pub fn wide(program: &Program) -> Kernel {
        Kernel::best(program, |lanes| lanes > 1)
    }

    fn best(program: &Program, suits: fn(usize) -> bool) -> Kernel {
        #[cfg(test)]
        if let Some(backend) = super::tests::FORCED.get().filter(|backend| suits(backend.lanes())) {
            return Kernel::with(program, backend).expect("only a back end that runs here is forced");
        }
        let mut suitable = BACKENDS.iter().filter(|backend| suits(backend.lanes()));
        suitable.find_map(|&backend| Kernel::with(program, backend)).expect("the interpreter runs everywhere")
    }

    /// `None` if this machine cannot run it.
    pub(super) fn with(program: &Program, backend: Backend) -> Option<Kernel> {
        let lanes = backend.lanes();
        let (scratch_length, code) = match backend {
            Backend::Portable | Backend::PortableLanes => {
                let interpreter = Interpreter::new(program);
                (interpreter.slots * lanes, Code::Interpreted(interpreter))
            }
            #[cfg(target_arch = "x86_64")]
            Backend::X86(width) => {
                let code = MachineCode::new(program, width)?;
                (code.scratch_length(), Code::Machine(code))
            }
        };
        Some(Kernel { code, lanes, outputs: program.outputs.len(), scratch_length })
    }

    pub fn lanes(&self) -> usize {
        self.lanes
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    #[inline]
    pub fn run(&self, inputs: &[f64], outputs: &mut [f64]) {
        SCRATCH.with_borrow_mut(|scratch| {
            if scratch.len() < self.scratch_length {
                *scratch = Aligned::new(self.scratch_length);
            }
            match &self.code {
                Code::Interpreted(code) if self.lanes == 1 => code.run::<1>(inputs, outputs, scratch),
                Code::Interpreted(code) => code.run::<PORTABLE_LANES>(inputs, outputs, scratch),
                #[cfg(target_arch = "x86_64")]
                Code::Machine(code) => code.run(inputs, outputs, scratch),
            }
        });
    }
}
