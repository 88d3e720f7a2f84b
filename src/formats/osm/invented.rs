//! Writes an invented town as an extract, for the unit tests and those of the whole program.

/// In metres east and north of the town's origin, which is on the equator.
pub type Spot = [i32; 2];

pub const NODE: u64 = 0;
pub const WAY: u64 = 1;

/// A role, a type and an id.
pub type Member = (&'static str, u64, i64);

/// Longitude and latitude.
pub fn position([east, north]: Spot) -> [f64; 2] {
    const METRES_PER_DEGREE: f64 = 111_195.08;
    [20.0 + f64::from(east) / METRES_PER_DEGREE, f64::from(north) / METRES_PER_DEGREE]
}

/// Tags are written as `highway=primary,oneway=yes`. Ways that pass one spot share its node.
#[derive(Clone, Default)]
pub struct Town {
    nodes: Vec<(Spot, String)>,
    ways: Vec<(Vec<i64>, String)>,
    relations: Vec<(Vec<Member>, String)>,
    /// Nodes that ways name, and the file lacks.
    pub lost: Vec<Spot>,
    /// What the header requires of a reader, beside the schema.
    pub feature: Option<&'static str>,
}

impl Town {
    pub fn node(&mut self, tags: &str, spot: Spot) -> i64 {
        let index = self.nodes.iter().position(|node| node.0 == spot).unwrap_or(self.nodes.len());
        if index == self.nodes.len() {
            self.nodes.push((spot, String::new()));
        }
        self.nodes[index].1 += tags;
        index as i64 + 1
    }

    pub fn way(&mut self, tags: &str, spots: &[Spot]) -> i64 {
        let nodes = spots.iter().map(|&spot| self.node("", spot)).collect();
        self.ways.push((nodes, tags.to_owned()));
        self.ways.len() as i64
    }

    pub fn relation(&mut self, tags: &str, members: &[Member]) {
        self.relations.push((members.to_vec(), tags.to_owned()));
    }

    /// The header, and a block each of nodes, ways and relations. None is compressed.
    pub fn blocks(&self) -> [Vec<u8>; 4] {
        let features = ["OsmSchema-V0.6"].into_iter().chain(self.feature);
        let header = features.flat_map(|feature| bytes(4, feature.as_bytes())).collect();
        [framed("OSMHeader", header), self.node_block(), self.way_block(), self.relation_block()]
    }

    pub fn pbf(&self) -> Vec<u8> {
        self.blocks().concat()
    }

    fn node_block(&self) -> Vec<u8> {
        let mut block = Block::default();
        for (id, (spot, tags)) in (1..).zip(&self.nodes).filter(|(_, node)| !self.lost.contains(&node.0)) {
            let [lon, lat] = position(*spot).map(|degrees| zigzag((degrees * 1e7).round() as i64));
            block.add(1, tags, &[number(1, zigzag(id)), number(8, lat), number(9, lon)]);
        }
        block.framed()
    }

    fn way_block(&self) -> Vec<u8> {
        let mut block = Block::default();
        for (id, (nodes, tags)) in (1..).zip(&self.ways) {
            block.add(3, tags, &[number(1, id), packed(8, deltas(nodes.iter().copied()))]);
        }
        block.framed()
    }

    fn relation_block(&self) -> Vec<u8> {
        let mut block = Block::default();
        for (id, (members, tags)) in (1..).zip(&self.relations) {
            let roles = packed(8, members.iter().map(|member| block.string(member.0)));
            let ids = packed(9, deltas(members.iter().map(|member| member.2)));
            block.add(4, tags, &[number(1, id), roles, ids, packed(10, members.iter().map(|member| member.1))]);
        }
        block.framed()
    }
}

#[derive(Default)]
struct Block {
    /// After the empty string, which is always the first.
    strings: Vec<String>,
    group: Vec<u8>,
}

impl Block {
    fn string(&mut self, text: &str) -> u64 {
        self.strings.push(text.to_owned());
        self.strings.len() as u64
    }

    fn add(&mut self, field: u64, tags: &str, others: &[Vec<u8>]) {
        let pairs = || tags.split(',').filter_map(|tag| tag.split_once('='));
        let keys = packed(2, pairs().map(|(key, _)| self.string(key)));
        let values = packed(3, pairs().map(|(_, value)| self.string(value)));
        self.group.extend(bytes(field, &[others.concat(), keys, values].concat()));
    }

    fn framed(self) -> Vec<u8> {
        let strings = [""].into_iter().chain(self.strings.iter().map(String::as_str));
        let table: Vec<u8> = strings.flat_map(|text| bytes(1, text.as_bytes())).collect();
        framed("OSMData", [bytes(1, &table), bytes(2, &self.group)].concat())
    }
}

fn framed(kind: &str, content: Vec<u8>) -> Vec<u8> {
    let blob = bytes(1, &content);
    let header = [bytes(1, kind.as_bytes()), number(3, blob.len() as u64)].concat();
    [(header.len() as u32).to_be_bytes().to_vec(), header, blob].concat()
}

fn varint(mut value: u64) -> Vec<u8> {
    let mut encoded = Vec::new();
    while value >= 0x80 {
        encoded.push(value as u8 | 0x80);
        value >>= 7;
    }
    encoded.push(value as u8);
    encoded
}

fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

fn deltas(values: impl Iterator<Item = i64>) -> impl Iterator<Item = u64> {
    values.scan(0, |previous, value| Some(zigzag(value - std::mem::replace(previous, value))))
}

fn number(field: u64, value: u64) -> Vec<u8> {
    [varint(field << 3), varint(value)].concat()
}

fn bytes(field: u64, content: &[u8]) -> Vec<u8> {
    [varint(field << 3 | 2), varint(content.len() as u64), content.to_vec()].concat()
}

fn packed(field: u64, values: impl Iterator<Item = u64>) -> Vec<u8> {
    bytes(field, &Vec::from_iter(values.flat_map(varint)))
}
