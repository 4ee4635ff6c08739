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
    Guard "%guard"
    Bind "call-with-bindings"
    Wind "call-wound"
    ReadParameter "parameter-value"
    AssignParameter "assign-parameter!"
}
