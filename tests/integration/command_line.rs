use crate::support::process::{Process, free_port};
use crate::support::*;

#[tokio::test]
async fn staff_punish_check_and_lift() {
    let gavel = Stack::new().await;
    let banned = gavel.cli_ok(&["ban", ALEX, "--name", "Alex", "--for", "7d", "--reason", "Griefing"]).await;
    assert_eq!(banned, "Issued #1 BAN Alex (7d left) by tester: Griefing\n");
    let denied = gavel.cli(&["check", "alex"]).await;
    assert_eq!(denied.code, 3);
    assert_says(&denied.out, "You are banned for 7d.");
    assert_says(&gavel.cli_ok(&["unban", "Alex"]).await, "Lifted #1 BAN Alex (revoked)");
    assert_eq!(gavel.cli_ok(&["check", ALEX]).await, "Allowed.\n");

    for verb in ["mute", "jail", "freeze"] {
        gavel.cli_ok(&[verb, BO, "--scope", "group:sky"]).await;
        assert_says(&gavel.cli_ok(&["check", BO, "--state", "--group", "sky"]).await, &verb.to_uppercase());
        gavel.cli_ok(&[&format!("un{verb}"), BO, "--scope", "*"]).await;
    }
    gavel.cli_ok(&["kick", BO]).await;
    gavel.cli_ok(&["warn", BO, "--note", "first time"]).await;
    assert_says(&gavel.cli_ok(&["show", "6"]).await, "first time");
    assert_eq!(gavel.cli_ok(&["history", BO]).await.lines().count(), 6);

    gavel.cli_ok(&["ban", "203.0.113.*"]).await;
    assert_eq!(gavel.cli(&["check", "203.0.113.9"]).await.code, 3);
    let listed: Value = serde_json::from_str(&gavel.cli_ok(&["list", "--json"]).await).unwrap();
    assert_has(
        &listed,
        json!({"punishments": [{"ip": "203.0.113.0/24", "source": "COMMAND", "actor": {"id": "cli:tester"}}]}),
    );
    gavel.cli_ok(&["revoke", "#7"]).await;
}

#[tokio::test]
async fn exit_codes_tell_refusal_from_absence() {
    let mut gavel = Stack::new().await;
    let refused = gavel.cli(&["ban", ALEX, "--for", "1M", "--json"]).await;
    assert_eq!(refused.code, 1);
    assert_says(&refused.err, "minutes or months");
    assert_has(&serde_json::from_str(&refused.out).unwrap(), json!({"error": {"code": "invalid_duration"}}));
    assert_eq!(gavel.cli(&["ban"]).await.code, 2);

    gavel.replicas[0].stop(Signal::TERM).await;
    let no_service = gavel.cli(&["list"]).await;
    gavel.nats_url = format!("nats://staff:hunter2@127.0.0.1:{}", free_port());
    for output in [no_service, gavel.cli(&["list"]).await] {
        assert_eq!(output.code, 4);
        assert_says(&output.err, "gavel dev");
        assert!(!output.err.contains("hunter2"));
    }
}

#[tokio::test]
async fn a_name_cannot_drive_the_terminal() {
    let gavel = Stack::new().await;
    let hostile = "\u{1b}[2J\u{9b}0m\u{202e}\r";
    gavel
        .issue(json!({"type": "BAN", "player": ALEX, "name": hostile, "reason": hostile, "note": hostile}))
        .await;
    for args in [&["list"][..], &["list", "--json"], &["show", "1"], &["check", ALEX]] {
        let out = gavel.cli(args).await.out;
        assert!(out.contains("[2J") && !out.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']), "{out:?}");
    }
}

#[tokio::test]
async fn watch_prints_stored_events_and_then_live_ones() {
    let gavel = Stack::new().await;
    gavel.issue(json!({"type": "BAN", "player": ALEX, "name": "Alex"})).await;
    let mut watch = Process::spawn(&mut gavel.command(&["watch", "--after", "0"]));
    watch.says("Watching").await;
    gavel.revoke(json!({"number": 1})).await;
    watch.says("revoked        #1 BAN Alex").await;
    assert_eq!(watch.log().matches("issued").count(), 1);
}

#[tokio::test]
async fn a_bad_setting_stops_the_start_and_logs_can_be_json() {
    let gavel = Stack::new().await;
    let mut replica = Process::spawn(gavel.command(&["serve"]).env("GAVEL_LOG__FORMAT", "json"));
    replica.says(r#""message":"ready""#).await;
    assert!(replica.log().lines().take(1).all(|line| serde_json::from_str::<Value>(line).is_ok()));

    gavel.configure("[postgres]\nuri = 'x'");
    let stopped = gavel.cli(&["serve"]).await;
    assert_eq!(stopped.code, 1);
    assert_says(&stopped.err, "unknown setting postgres.uri");
}
