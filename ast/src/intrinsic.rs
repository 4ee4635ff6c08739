//! The built-in procedures, written in Scheme, whose meaning the optimizer knows.

macro_rules! intrinsics {
    ($($variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Intrinsic { $($variant),* }

        impl Intrinsic {
            /// The name of its definition, which no other built-in procedure may have.
            pub fn name(self) -> &'static str {
                match self { $(Intrinsic::$variant => $name),* }
            }

            pub fn named(name: &str) -> Option<Intrinsic> {
                match name { $($name => Some(Intrinsic::$variant),)* _ => None }
            }
        }
    };
}

intrinsics! {
    CallCc "call/cc"
    Control "C"
    Abort "abort-to-prompt"
    Shift "call-with-shift"
    Reset "call-with-prompt"
    Start "start-coroutine"
    Suspend "suspend-coroutine"
    Rewind "%rewind"
    Delay "%delay"
    Force "force"
    Series "arithmetic-series"
    Try "try-guarded"
    Guard "%guard"
    Bind "%parameterize"
    Wind "call-wound"
    ReadParameter "parameter-value"
    AssignParameter "assign-parameter!"
}
