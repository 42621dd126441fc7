//! A function from a platform's own typed cells. Nothing is inferred, and names are compared exactly.

use rustc_hash::FxHashMap;

use super::cell::{Architecture, Cell, Name, Sort, Tag};
use super::columns::{COLUMNS, Row};
use super::findings::{Coded, Findings};
use super::function::Function;
use super::group::groups;
use crate::error::number;
use crate::plant::verdict::judge::Verdict;
use crate::plant::verdict::targets::Targets;

/// In hours. A proof interval, a mission or a lifetime under this is likely meant as years or months.
const SHORTEST_LIKELY: f64 = 168.0;

/// What a caller has put in a cell.
#[derive(Debug, Clone, PartialEq)]
pub enum Given<'a> {
    Number(f64),
    /// A number that may be a name too, with all its digits.
    Whole(i64),
    Hours(f64),
    Flag(bool),
    Text(&'a str),
    Names(Vec<String>),
    /// Anything else, as it is to be shown.
    Other(String),
}

impl Given<'_> {
    fn shown(&self) -> String {
        match self {
            Self::Number(value) if value.is_nan() => "NaN, which is no null".into(),
            Self::Number(value) => number(*value),
            Self::Whole(value) => value.to_string(),
            Self::Hours(hours) => format!("a duration of {} h", number(*hours)),
            Self::Flag(flag) => if *flag { "True" } else { "False" }.into(),
            Self::Text(text) => format!("the text '{}'", String::from_iter(text.chars().take(60))),
            Self::Names(_) => "a list".into(),
            Self::Other(shown) => shown.clone(),
        }
    }

    pub fn as_name(&self) -> Option<String> {
        match self {
            Self::Text(text) => Some((*text).into()),
            Self::Whole(value) => Some(value.to_string()),
            Self::Number(value) if value.fract() == 0.0 => Some(number(*value)),
            _ => None,
        }
    }

    fn as_cell(&self, sort: Sort) -> Option<Cell> {
        let figure = |value: f64| sort.admits(value).then_some(Cell::Number(value + 0.0));
        let tag = |text: String| Cell::Tag(Tag { key: text.clone(), text, is_device: true });
        match (sort, self) {
            (Sort::Name, _) => {
                self.as_name().map(|text| Cell::Name(Name { key: text.clone(), text }))
            }
            (Sort::Text, _) => self.as_name().map(Cell::Text),
            (Sort::Tag, Self::Names(names)) => Some(tag(names.join(", "))),
            (Sort::Tag, _) => self.as_name().map(tag),
            (Sort::Vote, Self::Text(text)) => architecture(text).map(Cell::Vote),
            (_, Self::Number(value)) => figure(*value),
            (_, Self::Whole(value)) => figure(*value as f64),
            (_, Self::Hours(hours)) if sort.is_time() => figure(*hours),
            (_, Self::Flag(flag)) => Some(Cell::Flag(*flag)),
            (_, Self::Text(word)) => Some(Cell::Text((*word).into())),
            _ => None,
        }
    }
}

fn architecture(text: &str) -> Option<Architecture> {
    let plain = text.strip_suffix('D');
    let (m, n) = plain.unwrap_or(text).split_once("oo")?;
    let (m, n) = (m.parse::<u16>().ok()?.into(), n.parse::<u16>().ok()?.into());
    (1..=n).contains(&m).then_some(Architecture { m, n, has_switch_over: plain.is_some() })
}

/// The rows of one function, as they are filled in.
pub struct TypedRows {
    rows: Vec<Row>,
    /// For each row, the devices that its tag lists. One name is no list.
    lists: Vec<Vec<String>>,
    findings: Findings,
}

impl TypedRows {
    pub fn new(count: usize) -> Self {
        let (rows, lists) = (vec![Row::default(); count], vec![Vec::new(); count]);
        Self { rows, lists, findings: Findings::default() }
    }

    /// `column` is a position among the [`COLUMNS`].
    pub fn fill(&mut self, place: usize, column: usize, mut given: Given<'_>) {
        let declared = &COLUMNS[column];
        if let (Sort::Tag, Given::Names(names)) = (declared.sort, &mut given) {
            match &names[..] {
                [] => return,
                [first, others @ ..] if others.iter().all(|name| name == first) => {
                    names.truncate(1)
                }
                _ => {}
            }
        }
        if given
            .as_cell(declared.sort)
            .and_then(|cell| self.rows[place].set(column, cell))
            .is_none()
        {
            let message = format!("is {}; it must be {}", given.shown(), declared.sort.allowed());
            self.findings.fault(place, declared.name, "bad_value", message);
        }
        if let (Sort::Tag, Given::Names(names)) = (declared.sort, given)
            && names.len() > 1
        {
            self.lists[place] = names;
        }
    }

    /// The function, unless its cells have faults.
    pub fn into_function(mut self) -> Result<Function, Findings> {
        if self.findings.faults.is_empty() {
            self.check_agreement();
            self.check_groups();
            self.check_tags();
            self.check_quantities();
            self.check_devices_in_two_legs();
        }
        if !self.findings.faults.is_empty() {
            return Err(self.findings);
        }
        let mut rows = self.rows;
        keep_kinds_apart(&mut rows);
        for row in rows.iter_mut().filter(|row| row.group.is_none()) {
            let text = format!("{}oo{} vote", row.m(), row.n());
            row.group = Some(Name { text, key: String::new() });
        }
        let targets = Targets {
            sil: rows.iter().find_map(|row| row.target_sil),
            rrf: rows.iter().find_map(|row| row.target_rrf),
            pfd: rows.iter().find_map(|row| row.target_pfd),
            pfh: rows.iter().find_map(|row| row.target_pfh),
            demand: rows.iter().find_map(|row| row.demand),
        };
        let mission = rows.iter().find_map(|row| row.mission);
        Ok(Function { rows, mission, targets, ..Function::default() })
    }

    fn check_agreement(&mut self) {
        let mut firsts = [None; COLUMNS.len()];
        let first_sif = self.rows.iter().find_map(|row| row.sif.as_ref());
        let message = "differs from an earlier row of the same function; make them agree";
        for (place, row) in self.rows.iter().enumerate() {
            for ((column, bits), first) in row.cells().zip(&mut firsts) {
                if column.is_of_function
                    && bits.is_some_and(|bits| *first.get_or_insert(bits) != bits)
                {
                    self.findings.fault(place, column.name, "conflict", message);
                }
            }
            if row.sif.is_some() && row.sif.as_ref() != first_sif {
                self.findings.fault(place, "sif", "conflict", message);
            }
        }
    }

    /// A row that has lost its group would be voted on alone, which looks safer.
    fn check_groups(&mut self) {
        if self.rows.iter().any(|row| row.group.is_some()) {
            for (place, _) in self.rows.iter().enumerate().filter(|(_, row)| row.group.is_none()) {
                let message = "is empty, but other rows of its function have one; fill it in";
                self.findings.fault(place, "group", "empty", message);
            }
        }
    }

    fn check_tags(&mut self) {
        for (place, (row, list)) in self.rows.iter().zip(&self.lists).enumerate() {
            let Some(tag) =
                row.tag.as_ref().filter(|_| row.architecture.is_some() || row.is_certificate())
            else {
                continue;
            };
            let legs = row.legs_stood_for();
            let message = if !list.is_empty() && list.len() != legs {
                format!(
                    "lists {} devices, but the row stands for {legs}; list one for each leg, and \
                     give devices in series a row each",
                    list.len()
                )
            } else if list.is_empty() && legs > 1 && row.shared.is_none() && !row.is_certificate() {
                format!(
                    "is the one name '{}' for {legs} legs; give a list with a device for each, or \
                     say in shared whether it is one device",
                    tag.text
                )
            } else {
                continue;
            };
            self.findings.fault(place, "tag", "conflict", message);
        }
    }

    fn check_quantities(&mut self) {
        for (place, row) in self.rows.iter().enumerate() {
            let legs = row.legs_stood_for();
            // A certificate is of one subsystem, whatever its vote.
            let fits =
                |&count: &f64| count == legs as f64 || (count == 1.0 && row.is_certificate());
            if let Some(count) = row.quantity.filter(|count| !fits(count)) {
                let message = format!(
                    "is {}, but the row stands for {legs}; give devices in series a row each",
                    number(count)
                );
                self.findings.fault(place, "quantity", "conflict", message);
            }
        }
    }

    /// Only rows that have a leg each can say that some legs share a device.
    fn check_devices_in_two_legs(&mut self) {
        for group in groups(&self.rows).iter().filter(|group| group.first().joins()) {
            let (names, mut legs) = (group.leg_names(), FxHashMap::default());
            for (_, row) in group.own_rows() {
                if let Some((tag, leg)) = row.tag.as_ref().zip(row.own_leg()) {
                    let leg = names.iter().position(|name| *name == leg);
                    let known = legs.entry(&tag.key).or_insert(leg);
                    *known = known.filter(|_| *known == leg);
                }
            }
            for (place, _) in group.own_rows().filter(|(_, row)| row.shared.is_none()) {
                let mut listed = self.lists[place].iter().enumerate();
                if let Some((_, name)) =
                    listed.find(|&(leg, name)| *legs.entry(name).or_insert(Some(leg)) != Some(leg))
                {
                    let message = format!(
                        "puts '{name}' in a second leg; give each leg a row of its own, with leg \
                         and shared"
                    );
                    self.findings.fault(place, "tag", "conflict", message);
                }
            }
        }
    }
}

/// A model pairs kinds in any letter case, so those that differ in nothing else get a number.
fn keep_kinds_apart(rows: &mut [Row]) {
    if rows.iter().all(|row| row.leg.is_none()) {
        return;
    }
    let mut spellings: FxHashMap<String, Vec<String>> = FxHashMap::default();
    for kind in rows.iter_mut().filter_map(|row| row.kind.as_mut()) {
        let known = spellings.entry(kind.to_lowercase()).or_default();
        let number = known.iter().position(|other| other == kind).unwrap_or_else(|| {
            known.push(kind.clone());
            known.len() - 1
        });
        if number > 0 {
            *kind += &format!(" (spelling {})", number + 1);
        }
    }
}

/// The notes on a typed function. They name its groups, since a row's position is no part of it.
pub fn notes(function: &Function, mut findings: Findings, verdict: &Verdict) -> Vec<Coded> {
    let rows = &function.rows;
    for (place, row) in rows.iter().enumerate() {
        let times = [row.test_interval, row.mission, row.lifetime];
        if times.into_iter().flatten().any(|hours| hours < SHORTEST_LIKELY) {
            findings.note("short_time", &[place]);
        }
    }
    // Rows of one group are one vote because the table says so.
    findings
        .notes
        .retain(|note| note.code != "joined" || rows[note.rows[0]].group_key().is_empty());
    let mut notes = Vec::new();
    for note in findings.notes {
        let groups = note.rows.iter().map(|&place| rows[place].group_name().into());
        let names = note.about.map_or_else(|| groups.collect(), |name| vec![name]);
        notes.push((note.code, names.into_iter().filter(|name| !name.is_empty()).collect()));
    }
    let barriers = [
        ("architecture_not_checked", &verdict.by_architecture),
        ("capability_not_checked", &verdict.by_capability),
    ];
    let open = barriers.into_iter().filter(|(_, barrier)| barrier.sil().is_none());
    notes.extend(
        open.filter(|_| verdict.route.is_some())
            .map(|(code, barrier)| (code, barrier.unknown.clone())),
    );
    notes
}

#[cfg(test)]
mod tests {
    use super::{COLUMNS, Given, TypedRows, architecture};

    fn text(text: &str) -> Given<'_> {
        Given::Text(text)
    }

    fn names(names: &[&str]) -> Given<'static> {
        Given::Names(names.iter().map(|&name| name.into()).collect())
    }

    fn typed(rows: &[&[(&str, Given<'_>)]]) -> TypedRows {
        let mut typed = TypedRows::new(rows.len());
        let usual = [("lambda_du", Given::Number(1e-6)), ("architecture", text("1oo2"))];
        for (place, cells) in rows.iter().enumerate() {
            for (name, given) in usual.iter().chain(*cells) {
                let column = COLUMNS.iter().position(|column| column.name == *name).unwrap();
                typed.fill(place, column, given.clone());
            }
        }
        typed
    }

    fn faults(rows: &[&[(&str, Given<'_>)]]) -> Vec<(usize, &'static str)> {
        let findings = typed(rows).into_function().err().unwrap_or_default();
        findings.faults.iter().map(|fault| (fault.row, fault.column)).collect()
    }

    #[test]
    fn a_vote_is_written_in_one_way() {
        let read = |text| architecture(text).map(|vote| (vote.m, vote.n, vote.has_switch_over));
        assert_eq!([read("2oo3"), read("1oo2D")], [Some((2, 3, false)), Some((1, 2, true))]);
        assert_eq!(["3oo2", "0oo1", "2/3", "2oo3 ", "oo"].map(read), [None; 5]);
    }

    #[test]
    fn a_cell_must_be_of_its_columns_sort() {
        for (column, bad, good) in [
            ("beta", Given::Number(5.0), Given::Whole(1)),
            ("beta", Given::Hours(0.5), Given::Number(0.0)),
            ("mrt", Given::Flag(true), Given::Hours(0.0)),
            ("mission", Given::Number(f64::INFINITY), Given::Hours(1e5)),
            ("capability", Given::Number(2.5), Given::Number(2.0)),
            ("target_sil", Given::Whole(5), Given::Whole(0)),
            ("shared", text("no"), Given::Whole(0)),
            ("demand", text("High"), text("high")),
            ("kind", names(&["a", "b"]), Given::Whole(7)),
        ] {
            assert_eq!(faults(&[&[(column, bad)]]), [(0, column)]);
            assert_eq!(faults(&[&[(column, good)]]), []);
        }
    }

    #[test]
    fn a_tag_has_a_device_for_each_leg() {
        let (shared, pair) = (("shared", Given::Flag(true)), ("tag", names(&["A", "B"])));
        for tag in [text("A"), names(&["A"]), names(&["A", "A"])] {
            assert_eq!(faults(&[&[("tag", tag.clone())]]), [(0, "tag")]);
            assert_eq!(faults(&[&[("tag", tag), shared.clone()]]), []);
        }
        assert_eq!(faults(&[&[("tag", names(&["A", "B", "C"]))]]), [(0, "tag")]);
        assert_eq!(faults(&[&[pair.clone(), shared]]), [(0, "tag")]);
        let then = |other| faults(&[std::slice::from_ref(&pair), &[("tag", names(other))]]);
        assert_eq!(
            [then(&["A", "C"]), then(&["C", "A"]), then(&[])],
            [vec![], vec![(1, "tag")], vec![]]
        );
    }

    #[test]
    fn a_quantity_is_that_of_the_legs() {
        let counted = |count| faults(&[&[("quantity", Given::Whole(count))]]);
        assert_eq!([1, 2, 3].map(counted), [vec![(0, "quantity")], vec![], vec![(0, "quantity")]]);
    }

    #[test]
    fn the_rows_of_a_function_agree() {
        let (two, three) = ([("target_sil", Given::Whole(2))], [("target_sil", Given::Whole(3))]);
        assert_eq!(faults(&[&[], &two, &two, &three]), [(3, "target_sil")]);
        assert_eq!(typed(&[&[], &two]).into_function().unwrap().targets.sil, Some(2));
        assert_eq!(faults(&[&[("group", text("valves"))], &[]]), [(1, "group")]);
        assert_eq!(faults(&[&[("sif", text("a"))], &[("sif", text("A"))]]), [(1, "sif")]);
    }

    #[test]
    fn kinds_that_differ_in_case_stay_apart() {
        let row = |kind| [("kind", text(kind)), ("leg", text("A"))];
        let rows = typed(&[&row("v"), &row("V"), &row("V")]).into_function().unwrap().rows;
        let kinds =
            Vec::from_iter(rows.iter().filter_map(|row| Some(row.kind.as_ref()?.to_lowercase())));
        assert!(kinds[0] != kinds[1] && kinds[1] == kinds[2]);
    }
}
