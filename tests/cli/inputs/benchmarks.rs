//! Solomon's format and VRPLIB.

use super::{planned, refused, warnings};
use crate::study::{Study, total, visits};

const SOLOMON: &str = "tiny\n\nVEHICLE\nNUMBER     CAPACITY\n  2  10\n\nCUSTOMER\n\
    CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME\n\n\
    0 0 0 0 0 100 0\n1 3 4 6 0 50 7\n2 6 8 6 0 50 7\n";

/// The depot is last. One route is 20 long, and two are 30.
const VRPLIB: &str = "NAME: tiny\nTYPE : CVRP\nDIMENSION: 3\nCAPACITY: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n\
    NODE_COORD_SECTION\n1 3 4\n2 6 8\n3 0 0\nDEMAND_SECTION :\n1 1\n2 1\n3 0\nDEPOT_SECTION\n3\n-1\nEOF\n";

fn with(lines: &str) -> String {
    VRPLIB.replace("DEPOT_SECTION", &format!("{lines}\nDEPOT_SECTION"))
}

#[test]
fn solomon_goes_by_keyword_and_not_by_line_number() {
    let study = Study::new();
    for text in [
        SOLOMON.to_owned(),
        SOLOMON.replace("\n\n", "\n").replace("tiny\n", ""),
        SOLOMON.replace('\n', " \r\n\r\n").replace("  ", "\t").to_lowercase(),
        format!("{}{SOLOMON}", "a remark\n".repeat(50)),
    ] {
        let case = planned(&study, &text, "");
        assert_eq!(["routes", "distance", "duration"].map(|name| total(&case, name)), [2.0, 30.0, 44.0], "{text}");
    }
    let wrong = format!("{SOLOMON}2 1 1 1 0 9 0\n4 1 1 -1 0 9 0\n5 1 1 1 9 3 0\n6 1 1\n");
    refused(&study, wrong, "", &["also on line 12", "demand of customer 4 is negative", "5 is due at 3", "in.txt:16"]);
    refused(&study, SOLOMON.replace("CUSTOMER", "DISTANCE 20\nCUSTOMER"), "", &["in.txt:7", "takes only"]);
    refused(&study, SOLOMON, ", depot: 1", &["`depot` is for tables"]);
}

#[test]
fn vrplib_has_its_depot_anywhere_and_service_in_two_forms() {
    let study = Study::new();
    for (text, duration) in [
        (VRPLIB.to_owned(), 20.0),
        (format!("{}{}", "COMMENT : more\n".repeat(50), VRPLIB.to_lowercase().replace("eof\n", "")), 20.0),
        (with("SERVICE_TIME: 7"), 34.0),
        (with("SERVICE_TIME_SECTION\n2 1\n3 0\n1 2"), 23.0),
    ] {
        let case = planned(&study, &text, "");
        assert_eq!(["distance", "duration"].map(|name| total(&case, name)), [20.0, duration], "{text}");
    }
    assert_eq!(visits(&planned(&study, with("TIME_WINDOW_SECTION\n1 30 40\n2 0 10\n3 0 99"), "")), [["2", "1"]]);
}

#[test]
fn the_limit_on_distance_counts_service_time() {
    let study = Study::new();
    let routes =
        |limit: u8| total(&planned(&study, with(&format!("SERVICE_TIME: 7\nDISTANCE: {limit}")), ""), "routes");
    assert_eq!([34, 33].map(routes), [1.0, 2.0]);
    refused(&study, with("SERVICE_TIME: 7\nDISTANCE: 26"), "", &["duration of 27, and the limit is 26"]);
}

#[test]
fn every_explicit_layout_is_one_stream_of_numbers() {
    let study = Study::new();
    // Each pair has its own power of two, so a sum says which arcs were taken.
    let file = |layout: &str, numbers: &str| {
        format!(
            "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n",
            numbers.replace(" 8 ", "\n8\t")
        )
    };
    for (layouts, numbers) in [
        (&["FULL_MATRIX"][..], "0 1 2 4 1 0 8 16 2 8 0 32 4 16 32 0"),
        (&["UPPER_ROW", "LOWER_COL"], "1 2 4 8 16 32"),
        (&["LOWER_ROW", "UPPER_COL"], "1 2 8 4 16 32"),
        (&["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 4 0 8 16 0 32 0"),
        (&["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 1 0 2 8 0 4 16 32 0"),
    ] {
        for layout in layouts {
            study.write("in.txt", file(layout, numbers)).write("routes.sol", "Route #1: 1 2\nRoute #2: 3\n");
            let case = study.solve(&["load, path: in.txt", "routes, path: routes.sol"]);
            assert_eq!(total(&case, "distance"), 1.0 + 8.0 + 2.0 + 2.0 * 4.0, "{layout}");
        }
    }
    refused(&study, file("LOWER_ROW", "1 2 3 4 5"), "", &["has 5 numbers, and LOWER_ROW needs 6"]);
    refused(&study, file("LOWER_ROW", "1 2 3 4 5 6 7"), "", &["has 7 numbers"]);
    planned(&study, file("LOWER_ROW", "1 2 3 4 5 6"), ", rounding: nearest");
    assert!(warnings(&study).contains("`rounding` has no effect"));
}

#[test]
fn what_is_not_honoured_is_refused_by_name() {
    let study = Study::new();
    let text = with("PICKUP_AND_DELIVERY_SECTION\n1\nLUNCH: 30").replace("EUC_2D", "GEO").replace("CVRP", "PDPTW");
    let names = ["PICKUP_AND_DELIVERY_SECTION", "LUNCH", "the EDGE_WEIGHT_TYPE GEO", "the TYPE PDPTW"];
    let causes = names.map(|name| format!("cannot honour {name}"));
    refused(&study, text, "", &causes.each_ref().map(String::as_str));
    refused(&study, VRPLIB.replace("CVRP", "VRPTW"), "", &["needs a TIME_WINDOW_SECTION"]);
    refused(&study, &VRPLIB[..VRPLIB.find("DEMAND").unwrap()], "", &["cut off"]);
}

#[test]
fn what_a_header_claims_is_not_allocated() {
    let study = Study::new();
    refused(&study, VRPLIB.replace("DIMENSION: 3", "DIMENSION: 900000000000"), "", &["in.txt:3", "50000 customers"]);
    let text =
        "DIMENSION: 50000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0\n";
    refused(&study, text, "", &["the limit with a matrix is 5001"]);
}
