//! The keywords that are expanded in Rust, each with the shape that a message shows.

macro_rules! keywords {
    ($($keyword:ident $name:literal $shape:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Keyword { $($keyword,)* }

        impl Keyword {
            pub fn named(name: &str) -> Option<Keyword> {
                match name { $($name => Some(Keyword::$keyword),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Keyword::$keyword => $name,)* }
            }

            /// What follows the keyword in a use. It is empty for one that is only part of other forms.
            pub fn shape(self) -> &'static str {
                match self { $(Keyword::$keyword => $shape,)* }
            }
        }
    };
}

keywords! {
    Alias "alias" "new-name name",
    And "and" "test ...",
    Arrow "=>" "",
    Begin "begin" "form ...",
    Case "case" "key ((datum ...) expression ...) ... (else expression ...)",
    CaseLambda "case-lambda" "(parameters body ...) ...",
    Cond "cond" "(test expression ...) ... (else expression ...)",
    CondExpand "cond-expand" "(requirement form ...) ... (else form ...)",
    Define "define" "name value) or (define (name parameter ...) body ...",
    DefineInheritingType "%define-record-type" "name (fields ...) (parent name) (protocol expression) ...",
    DefineLibrary "define-library" "(name ...) declaration ...",
    DefineProperty "define-property" "name key value",
    DefineRecordType "define-record-type" "name (constructor field ...) predicate (field accessor [modifier]) ...",
    DefineSyntax "define-syntax" "name (syntax-rules ...)",
    DefineValues "define-values" "(name ...) expression",
    Delay "delay" "expression",
    DelayForce "delay-force" "expression",
    Do "do" "((name start [step]) ...) (test result ...) command ...",
    Ellipsis "..." "",
    Else "else" "",
    EqualCase "%equal-case" "key ((datum ...) expression ...) ... (else expression ...)",
    Export "export" "name ... (rename (inner outer) ...) (import set ...)",
    Features "%features" "",
    Fields "fields" "",
    FluidLetSyntax "fluid-let-syntax" "((name transformer) ...) body ...",
    Guard "guard" "(name clause ...) body ...",
    Hidden "%hidden" "",
    If "if" "test consequent [alternative]",
    IfEqv "%if-eqv" "datum datum consequent alternative",
    Immutable "immutable" "",
    Import "import" "(library name) ...",
    ImportOnly "import-only" "module ...",
    Include "include" "\"file\" ...",
    IncludeCi "include-ci" "\"file\" ...",
    Lambda "lambda" "(parameter ...) body ...",
    Let "let" "[loop] ((name value) ...) body ...",
    LetStar "let*" "((name value) ...) body ...",
    LetStarValues "let*-values" "(((name ...) expression) ...) body ...",
    LetSyntax "let-syntax" "((name (syntax-rules ...)) ...) body ...",
    LetValues "let-values" "(((name ...) expression) ...) body ...",
    Letrec "letrec" "((name value) ...) body ...",
    LetrecStar "letrec*" "((name value) ...) body ...",
    LetrecSyntax "letrec-syntax" "((name (syntax-rules ...)) ...) body ...",
    Library "library" "(name ...) (export name ...) (import (library name) ...) form ...",
    LibraryPath "%library-path" "",
    Meta "meta" ". definition",
    Module "module" "[name] (export ...) form ...",
    ModuleExports "%exports" "name number (outer inner) ...",
    Mutable "mutable" "",
    Nongenerative "nongenerative" "",
    Opaque "opaque" "",
    Or "or" "test ...",
    Parameterize "parameterize" "((parameter value) ...) body ...",
    Parent "parent" "",
    ParentRtd "parent-rtd" "",
    Place "%place" "",
    Primitive "$primitive" "[level] name",
    Protocol "protocol" "",
    Quasiquote "quasiquote" "template",
    Quasisyntax "quasisyntax" "template",
    Quote "quote" "datum",
    RecordConstructorDescriptor "record-constructor-descriptor" "name",
    RecordName "%record-name" "",
    RecordTypeDescriptor "record-type-descriptor" "name",
    Sealed "sealed" "",
    Set "set!" "name value",
    Share "%share" "\"file\" \"text\" (variable ...) (record-type ...)",
    SplicingLetSyntax "%splicing-let-syntax" "((name transformer) ...) form ...",
    SplicingLetrecSyntax "%splicing-letrec-syntax" "((name transformer) ...) form ...",
    SyntaxQuote "syntax" "template",
    SyntaxCase "syntax-case" "expression (literal ...) (pattern [fender] expression) ...",
    SyntaxError "syntax-error" "\"message\" form ...",
    SyntaxRules "syntax-rules" "[ellipsis] (literal ...) (pattern template) ...",
    Underscore "_" "",
    Unless "unless" "test expression ...",
    Unquote "unquote" "expression",
    UnquoteSplicing "unquote-splicing" "expression",
    Unsyntax "unsyntax" "expression",
    UnsyntaxSplicing "unsyntax-splicing" "expression",
    When "when" "test expression ...",
    Within "%within" "macros form",
}
