//! What the user should be told about a result: a cause with its figures, and the time that it concerns.
//!
//! The words for each cause, and the public kind that it belongs to, are in `gaitseg._base.wording`.

/// One thing to warn of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Doubt {
    /// What it is.
    pub cause: Cause,
    /// The first and the last position that it concerns, in samples. None if it concerns the whole.
    pub span: Option<[f64; 2]>,
}

impl From<Cause> for Doubt {
    fn from(cause: Cause) -> Self {
        Self { cause, span: None }
    }
}

impl Cause {
    /// The doubt that reaches from the least of some positions to the greatest, if there are any.
    pub fn over(self, positions: impl IntoIterator<Item = f64>) -> Option<Doubt> {
        let spans = positions.into_iter().map(|at| [at, at]);
        let span = spans.reduce(|[first, last], [at, _]| [first.min(at), last.max(at)])?;
        Some(Doubt { cause: self, span: Some(span) })
    }
}

/// The measures of strides that a cause leaves unknown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Lost {
    Lengths,
    Turns,
    Both,
    SomeLengths,
    SomeTurns,
}

/// The published method, and its setting, that cut some cycles. Each has its own remedies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Method {
    Peaks,
    Search,
    LockedSearch,
    EqualCuts,
    Hip,
}

/// The value of one figure of a cause.
#[derive(Debug, Clone, PartialEq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Figure {
    Count(usize),
    Number(f64),
    Numbers([f64; 3]),
    Name(String),
}

macro_rules! figures {
    ($($type:ty: $make:expr;)*) => {$(
        impl From<$type> for Figure {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

figures! {
    usize: Self::Count;
    f64: Self::Number;
    [f64; 3]: Self::Numbers;
    &str: |name: &str| Self::Name(name.into());
    Lost: |lost| Self::Name(format!("{lost:?}"));
    Method: |method| Self::Name(format!("{method:?}"));
}

macro_rules! causes {
    ($($name:ident $({ $($figure:ident: $type:ty),* })?,)*) => {
        /// Why a result is empty, or needs a second look.
        #[derive(Debug, Clone, Copy, PartialEq)]
        #[expect(missing_docs, reason = "each is explained by its words")]
        pub enum Cause {
            $($name $({ $($figure: $type),* })?,)*
        }

        impl Cause {
            /// The name of every cause, with the names and types of its figures.
            pub const ALL: &[(&str, &[(&str, &str)])] =
                &[$((stringify!($name), &[$($((stringify!($figure), stringify!($type))),*)?]),)*];

            /// Its name, and its figures by name.
            pub fn parts(self) -> (&'static str, Vec<(&'static str, Figure)>) {
                match self {
                    $(Self::$name $({ $($figure),* })? => {
                        (stringify!($name), vec![$($((stringify!($figure), $figure.into())),*)?])
                    })*
                }
            }
        }
    };
}

causes! {
    // Any signal.
    AllMissing,
    ShortSpans,
    TooShort,
    Flat,
    NoWholeStride { heel_strikes: usize, toe_offs: usize },
    UnclearSign { sign: f64 },
    OtherSensor { sensor: &'static str },
    // The tracker.
    NoRhythm,
    NoLikeStride,
    WeakRhythm,
    // Force.
    NoFloor,
    UnclearFloor,
    Strays { count: usize },
    // The leg.
    NoSwings,
    NoImpacts,
    NoFlexion,
    Backwards,
    MovesLikeShank,
    MovesLikeBack,
    // The body.
    BodyStill,
    NoSteps,
    MovesLikeLeg,
    FaintSteps,
    RhythmFollowed,
    GuessedVertical,
    // A wearable's measures.
    LiesStill,
    NoGravity { lost: Lost },
    OtherAccelUnit,
    OtherGyroUnit { lost: Lost },
    UnknownGyroUnit { lost: Lost },
    FlatGyro { lost: Lost },
    UnexplainedTilts { lost: Lost },
    OffVertical { lost: Lost },
    SwingsAboutVertical,
    BetterOrder { columns: [f64; 3], signs: [f64; 3] },
    BetterRate { rate: f64 },
    Drifting,
    GapsInSwing { lost: Lost },
    Clipped { lost: Lost },
    NeverFlat,
    // Turns.
    NoGyro,
    DoubtfulGyro,
    UntoldGyroUnit,
    GuessedGyroUnit,
    NoUnbrokenHeading,
    FlatView,
    // Markers.
    MarkersMissing,
    NoFootSwings,
    OnlyLooseToe,
    OnlyToeGaps,
    LooseToe,
    LostToe,
    SwappedToe,
    HeelRuns,
    HeelStandsIn { count: usize },
    ToeGapsLeftOut,
    Jumps,
    FrontalView,
    // The published methods.
    CoarseRate,
    ShorterThanCycle,
    Noise,
    ShortCycles { method: Method, cycle_s: f64, period_s: f64 },
    LongCycles { method: Method, cycle_s: f64, period_s: f64 },
    Astray { method: Method, share: f64 },
    NoThreshold,
    Unrepaired,
    FilledIn { share: f64 },
    LeftOut { covered: f64 },
    NoBase,
    OnlyPauses,
    NoPeriod,
    NoLevels,
    NoLandings { max_cycle_s: f64 },
    OnlyLongCycles,
    InvertedSwitches { heel: f64, flat: f64, push_off: f64, swing: f64 },
    SwappedSwitches { count: usize, total: usize },
    Fragments { count: usize, total: usize, share: f64, mode_s: f64 },
    Swingless { count: usize, total: usize },
    StillHip,
    NarrowHip { range: f64 },
    WideHip { range: f64 },
    HipsDoNotAlternate { max_cycle_s: f64 },
    InvertedHip,
    InvertedReference,
}
