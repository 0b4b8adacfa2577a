//! Other people's forecast tables, and the ways in which they can mislead.

use crate::common::Folder;

const TEST: &str = "backtest --forecasts f.csv --level 0.05 --draws 99";

/// 100 days from 1 January 2024, of which every tenth is a hit.
fn file(header: &str, row: impl Fn(bool) -> &'static str) -> Folder {
    let line = |day: usize| {
        let cells = row(day.is_multiple_of(10));
        format!("2024-{:02}-{:02},{cells}\n", 1 + day / 28, 1 + day % 28)
    };
    let folder = Folder::new();
    let rows: String = (0..100).map(line).collect();
    folder.write("f.csv", format!("date,{header}\n{rows}"));
    folder
}

#[test]
fn realised_losses_are_read_as_losses() {
    let hits = |folder: &Folder, flags: &str| {
        folder.json(&format!("{TEST} --sign loss {flags}"))["series"][0]["hits"]["observed"].clone()
    };
    let row = |hit| if hit { "3,2" } else { "-0.5,2" };
    let plain = file("loss,var", row);
    assert_eq!(hits(&plain, ""), 10);
    plain.fails(
        &format!("{TEST} --column return=Loss"),
        2,
        &["--column loss=Loss"],
    );
    let both = file(
        "return,Verlust,var",
        |hit| if hit { "0,3,2" } else { "0,-0.5,2" },
    );
    assert_eq!(hits(&both, ""), 0);
    assert_eq!(hits(&both, "--column loss=Verlust"), 10);
}

#[test]
fn hits_that_a_blank_takes_out_are_counted_also_in_quiet_json() {
    let folder = file(
        "return,var,es",
        |hit| if hit { "-3,-2," } else { "0.5,-2,-3" },
    );
    let warnings = folder.json(&format!("{TEST} -q"))["warnings"].to_string();
    for words in ["10 days", "10 hits", "row 2, column es"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_gap_and_a_pit_of_losses_draw_warnings_and_a_sound_table_none() {
    let row = |hit| if hit { "-3,-2,0.01" } else { "0.5,-2,0.6" };
    let sound = file("return,var,pit", row);
    assert_eq!(sound.run(TEST, 0).1, "");
    sound.write("f.csv", sound.read("f.csv").replace("2024-04", "2024-06"));
    sound.fails(TEST, 0, &["f.csv", "2024-03-28 to 2024-06-01"]);
    let mirrored = file("return,var,pit", |hit| {
        if hit { "-3,-2,0.99" } else { "0.5,-2,0.4" }
    });
    mirrored.fails(TEST, 0, &["disagree on 10 of 10 hits"]);
}

#[test]
fn mistakes_are_named_by_the_files_own_headers() {
    let folder = file("return,VaR95,es", |_| "0.5,2,-3");
    folder.fails(&format!("{TEST} --column cvar=es"), 2, &["market_var, "]);
    folder.fails(
        &format!("{TEST} --column var=VaR95"),
        1,
        &["column VaR95 is positive", "all alike"],
    );
    folder.fails("backtest f.csv", 2, &["--forecasts"]);
    folder.write(
        "f.csv",
        "date,no,return,var\n2024-01-02,1.5,1,-2\n2024-01-02,2.5,2,-2\n",
    );
    folder.fails(TEST, 1, &["--column series=HEADER"]);
}

#[test]
fn standard_output_holds_one_thing() {
    let folder = file("return,var", |hit| if hit { "-3,-2" } else { "0.5,-2" });
    folder.stdout(&format!("{TEST} -o results.csv"));
    assert_eq!(
        folder.stdout(&format!("{TEST} -o -")),
        folder.read("results.csv")
    );
    folder.fails(&format!("{TEST} -o - --json"), 2, &["standard output"]);
    folder.fails(&format!("{TEST} -o results.xlsx"), 2, &[".csv"]);
    folder.fails("report --forecasts f.csv -o page.csv", 2, &[".html"]);
}
