//! The columns of a register, each declared once.
//!
//! The fields of a row, its conversion from Python, the families, Python's own rows, the importer's
//! vocabulary and the empty workbook all follow from this list. A column's comment is its help,
//! of which a spreadsheet shows at most 255 characters.

use super::cell::Sort::{
    Beta, Coverage, Duration, Flag, Instant, Interval, Level, Money, Number, Probability,
    ProbabilityLimit, Rate, RateLimit, RiskReduction, TargetLevel, Text, Vote,
};
use super::cell::{Architecture, Cell, Held, Name, OnDetection, Sort, Tag};
use crate::plant::model::beta::Multiplier;
use crate::plant::model::device::DeviceType;
use crate::plant::verdict::bands::Demand;

#[derive(Debug, Clone, Copy)]
pub struct Column {
    pub name: &'static str,
    pub sort: Sort,
    pub help: &'static str,
    /// Its header in the empty workbook, which leaves it out without one.
    pub header: &'static str,
    /// Its other names in users' files, apart by commas.
    pub spellings: &'static str,
    /// Whether it belongs to the function, so that any one of its rows may give it.
    pub is_of_function: bool,
    /// Whether a certificate's figure already includes what it says.
    pub is_in_certificates: bool,
    /// Whether functions that differ in it can still be computed together.
    pub is_free_in_families: bool,
}

impl Column {
    const fn new(name: &'static str, sort: Sort, help: &'static str) -> Self {
        Self {
            name,
            sort,
            help: help.trim_ascii(),
            header: "",
            spellings: "",
            is_of_function: false,
            is_in_certificates: false,
            is_free_in_families: false,
        }
    }

    const fn header(self, header: &'static str) -> Self {
        Self { header, ..self }
    }

    const fn spelt(self, spellings: &'static str) -> Self {
        Self { spellings, ..self }
    }

    const fn of_function(self) -> Self {
        Self { is_of_function: true, is_free_in_families: true, ..self }
    }

    const fn in_certificates(self) -> Self {
        Self { is_in_certificates: true, ..self }
    }

    const fn free_in_families(self) -> Self {
        Self { is_free_in_families: true, ..self }
    }
}

macro_rules! columns {
    ($($(#[doc = $help:literal])+ $name:ident: $type:ty = $sort:expr $(, $more:ident($($with:expr)?))*;)+) => {
        pub const COLUMNS: &[Column] =
            &[$(Column::new(stringify!($name), $sort, concat!($($help),+))$(.$more($($with)?))*),+];

        /// A device in each leg of a vote or in one of them, or else a certificate. `None` is a
        /// blank cell.
        #[derive(Debug, Clone, Default, PartialEq)]
        pub struct Row {
            $(pub $name: Option<$type>,)+
            /// In a row that stands for those of a whole family, its place. Its figures are then
            /// parameters.
            pub template_place: Option<usize>,
        }

        impl Row {
            /// Fills the cell of the column at a position. `None` if that cannot hold it.
            pub fn set(&mut self, column: usize, cell: Cell) -> Option<()> {
                const SETTERS: &[fn(&mut Row, Cell) -> Option<()>] =
                    &[$(|row, cell| <$type>::from_cell(cell).map(|held| row.$name = Some(held))),+];
                SETTERS[column](self, cell)
            }

            /// Each column, with the [`Held::bits`] of its cell.
            pub fn cells(&self) -> impl Iterator<Item = (&'static Column, Option<u64>)> {
                COLUMNS.iter().zip([$(self.$name.as_ref().map(Held::bits)),+])
            }
        }
    };
}

columns! {
    /// The safety function's ID, the same in each of its rows.
    sif: String = Sort::Name, of_function(), header("SIF"),
        spelt("sif id, sif tag, sif no, sif nr, sif number, sif ref, sif reference, function id, \
               safety function id");
    /// The voted group, such as Transmitters. A function's groups are in series.
    group: Name = Sort::Name, header("Group"),
        spelt("group name, subsystem, voted group, voting group");
    /// The device's tag or name. Rows of one group and vote are in series in each leg.
    tag: Tag = Sort::Tag, header("Tag"), spelt("tag no, tag number, device tag");
    /// What sort of device it is, in your own words.
    kind: String = Text, header("Kind"), spelt("device kind, kind of device, equipment kind");
    /// Only for diverse legs: A, B, ... Leave it blank for a device in every leg.
    leg: String = Sort::Name, header("Leg"), spelt("leg id, leg name, leg no, branch");
    /// MooN: the group works while M of its N channels do.
    architecture: Architecture = Vote, header("Voting"),
        spelt("arch, voting, vote, moon, koon, voting architecture, configuration");
    /// How many devices the row stands for. It is checked against the vote, and multiplies nothing.
    quantity: f64 = Sort::Count, free_in_families(), header("Quantity"),
        spelt("qty, number of devices, no of devices, device count");
    /// Dangerous undetected rate of one device. 1 FIT is 1e-9 per hour.
    lambda_du: f64 = Rate, free_in_families(), header("λDU (FIT)"),
        spelt("du, l du, du rate, du failure rate, failure rate du, dangerous undetected, \
               dangerous undetected failure rate");
    /// Dangerous detected rate. Blank is 0. It needs an MTTR.
    lambda_dd: f64 = Rate, free_in_families(), in_certificates(), header("λDD (FIT)"),
        spelt("dd, l dd, dd rate, dd failure rate, failure rate dd, dangerous detected, \
               dangerous detected failure rate");
    /// Safe rate, for spurious trips and the safe failure fraction.
    lambda_s: f64 = Rate, free_in_families(), header("λS (FIT)"),
        spelt("l s, safe failure rate, safe rate, safe");
    /// Time between proof tests.
    test_interval: f64 = Interval, free_in_families(), header("Test interval (months)"),
        spelt("interval, ti, t1, tau, pti, proof test interval, proof interval, \
               full test interval, tproof, test period");
    /// Share of λDU that a proof test finds. Blank is 100. Less needs a mission time.
    test_coverage: f64 = Coverage, free_in_families(), in_certificates(),
        header("Test coverage (%)"),
        spelt("ptc, cpt, proof test coverage, proof coverage, full test coverage");
    /// Time between partial tests, such as partial strokes. Blank is none.
    partial_interval: f64 = Interval, free_in_families(), in_certificates(),
        header("Partial interval (months)"),
        spelt("partial test interval, partial stroke interval, partial stroke test interval, \
               pst interval, pvst interval");
    /// Share of λDU that a partial test finds.
    partial_coverage: f64 = Coverage, free_in_families(), header("Partial coverage (%)"),
        spelt("partial test coverage, partial stroke coverage, partial stroke test coverage, \
               pst coverage, pvst coverage, pstc");
    /// Common cause share of λDU in a redundant group. Blank counts no common cause.
    beta: f64 = Beta, free_in_families(), in_certificates(), header("Beta (%)"),
        spelt("beta factor, beta du, ccf, ccf factor, ccf beta, common cause, \
               common cause factor, common mode, common mode factor");
    /// The same for λDD.
    beta_d: f64 = Beta, free_in_families(), in_certificates(), header("Beta D (%)"),
        spelt("beta dd, beta detected, beta d factor");
    /// Scales the common cause: a factor, or pds for that of the PDS method. Blank is 1.
    beta_multiplier: Multiplier = Sort::Multiplier, in_certificates(),
        spelt("beta modifier, ccf multiplier, cmoon, c moon");
    /// Whether a crew that finds a common failure in one leg checks the others. Blank is yes.
    cross_check: bool = Flag, spelt("cross checks, cross checked");
    /// Time to restore a detected failure.
    mttr: f64 = Duration, free_in_families(), header("MTTR (hours)"),
        spelt("mean time to restoration, mean time to restore, mean time to repair");
    /// Time to repair what a test finds. Blank is 0.
    mrt: f64 = Duration, free_in_families(), in_certificates(), header("MRT (hours)"),
        spelt("mean repair time, repair time");
    /// Time for which a proof test bypasses the device. Blank is 0.
    test_duration: f64 = Duration, free_in_families(), in_certificates(),
        header("Test duration (hours)"),
        spelt("proof test duration, test bypass time, bypass time, bypass duration");
    /// Time until the first proof test, by which legs are staggered. Blank is one interval.
    first_test: f64 = Instant, free_in_families(),
        spelt("first proof test, first test after, test offset, offset, stagger");
    /// Time after which the device is replaced. Blank is never.
    lifetime: f64 = Interval, free_in_families(),
        spelt("life time, useful life, useful lifetime, replacement interval");
    /// What a detected failure does. Blank is alarm.
    on_detection: OnDetection = OnDetection::SORT, header("On detection"),
        spelt("trip on detection, trip on dd, trip on fault, action on detection, on fault, \
               fault reaction, detection action");
    /// Whether it is one device for several legs.
    shared: bool = Flag, header("Shared"), spelt("shared device, shared by legs, is shared");
    /// A (simple) or B (complex), after IEC 61508-2.
    device_type: DeviceType = DeviceType::SORT, free_in_families(), header("Device type"),
        spelt("type, element type, type a b, type a or b, subsystem type, component type, \
               hardware type");
    /// The device's SC.
    capability: u8 = Level, free_in_families(), header("Systematic capability"),
        spelt("systematic capability, sc, sil capability, systematic capability sc");
    /// A certified subsystem's PFDavg, in place of the rates.
    fixed_pfd: f64 = Probability, free_in_families(), header("Certificate PFD"),
        spelt("certificate pfd, certified pfd, cert pfd, vendor pfd, fixed pfdavg, \
               certificate pfdavg");
    /// Its PFH, for a function in high demand.
    fixed_pfh: f64 = Rate, free_in_families(), header("Certificate PFH (/h)"),
        spelt("certificate pfh, certified pfh, cert pfh, vendor pfh");
    /// The SIL that it is certified for.
    certified_sil: u8 = Level, free_in_families(), header("Certificate SIL"),
        spelt("certificate sil, cert sil, sil certified, sil certificate, fixed sil, silcl, \
               sil claim limit");
    /// Time until the function is renewed. One of its rows may give it.
    mission: f64 = Interval, of_function(), header("Mission time (years)"),
        spelt("mission time, mt");
    /// Low demand goes by the PFD, and high by the PFH. Blank is low.
    demand: Demand = Demand::SORT, of_function(), header("Demand mode"),
        spelt("demand mode, mode, mode of operation, operating mode, operation mode");
    /// The SIL that the function must reach.
    target_sil: u8 = TargetLevel, of_function(), header("Target SIL"),
        spelt("sil target, required sil, sil required, target");
    /// A risk reduction factor that it must reach too.
    target_rrf: f64 = RiskReduction, of_function(), header("Target RRF"),
        spelt("rrf target, required rrf, rrf required");
    /// The highest PFDavg that it may have.
    target_pfd: f64 = ProbabilityLimit, of_function(),
        spelt("pfd target, required pfd, target pfdavg, required pfdavg, pfdavg target");
    /// The highest PFH that it may have. With a blank demand mode, this means high demand.
    target_pfh: f64 = RateLimit, of_function(), spelt("pfh target, required pfh");
    /// What one proof test of one device costs, for moonpfd plan.
    test_cost: f64 = Money, free_in_families(), header("Test cost"),
        spelt("proof test cost, full test cost, proof cost, cost per test");
    /// The same for a partial test.
    partial_cost: f64 = Money, free_in_families(),
        spelt("partial test cost, partial stroke cost, pst cost, pvst cost, stroke cost");
    /// Where the rates are from, for the report.
    source: String = Text, free_in_families(), header("Data source"),
        spelt("data source, source of data, failure data source, rate source, reference");
    /// The design rate, where a follow-up has updated λDU.
    lambda_du_before_follow_up: f64 = Rate, free_in_families();
    /// What the follow-up multiplied it by.
    follow_up_factor: f64 = Number, free_in_families();
    /// The failures of its kind that the follow-up counted.
    follow_up_failures: f64 = Number, free_in_families();
}
