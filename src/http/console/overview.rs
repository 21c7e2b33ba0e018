//! The first page, and the search that leads from every page to a player or a case.

use axum::Extension;
use axum::extract::Query;
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;

use super::chart::{self, DAYS};
use super::form::Fields;
use super::layout::{Page, or_problem};
use super::records::{badge, in_url, player_path};
use super::session::Staff;
use crate::protocol::{self, Endpoint, Error, ErrorCode, Found, Get, List, PlayerId, Target};

pub async fn show(Extension(staff): Extension<Staff>) -> Response {
    let (service, actor) = (&staff.service, staff.actor());
    let latest = List { limit: Some(10), actor: Some(actor.clone()), ..List::default() };
    let (days, latest) = tokio::join!(
        service.counts_by_day(&actor, DAYS),
        service.request::<protocol::Page>(Endpoint::List, latest)
    );
    let content = html! {
        h1 { "Overview" }
        section aria-label="In force now" {
            ul.counts {
                @for (kind, count) in service.active_counts() {
                    li.card { (badge(&kind)) strong { (chart::grouped(count)) } small { "in force" } }
                }
            }
        }
        section.card { h2 { "Issued in the last " (DAYS) " days" } (or_problem(days.map(|days| chart::bars(&days)))) }
        section.card { h2 { "Latest" } (or_problem(latest.map(|page| staff.table(&page.punishments, true)))) }
    };
    Page::new(&staff, "Overview").with(content)
}

pub async fn find(Extension(staff): Extension<Staff>, Query(fields): Query<Fields>) -> Response {
    let typed = fields.get("q").unwrap_or_default();
    let page = || Page { search: &typed, ..Page::new(&staff, "Nothing found") };
    if let Some(ip) = Target::read(&typed).ip {
        return match on_address(&staff, ip).await {
            Ok(found) => Page { title: "Address", ..page() }.with(
                html! { h1 { code { (typed) } } section.card { (staff.table(&found.punishments, true)) } },
            ),
            Err(error) => page().showing(&error),
        };
    }
    match path_of(&staff, &typed).await {
        Ok(path) => Redirect::to(&path).into_response(),
        Err(error) => page().showing(&error),
    }
}

async fn on_address(staff: &Staff, ip: String) -> Result<protocol::Page, Error> {
    if !staff.sees_addresses() {
        return Err(Error::new(ErrorCode::Forbidden, "your role may not look up addresses"));
    }
    staff
        .service
        .request(
            Endpoint::List,
            List { ip: Some(ip), limit: Some(100), actor: Some(staff.actor()), ..List::default() },
        )
        .await
}

/// A number or a UUID is a case if there is such a case, and otherwise a player.
async fn path_of(staff: &Staff, typed: &str) -> Result<String, Error> {
    let (number, id) = (typed.trim_start_matches('#').parse().ok(), typed.parse().ok());
    if number.is_some() || id.is_some() {
        match staff
            .service
            .request::<Found>(
                Endpoint::Get,
                Get { id, number: number.filter(|_| id.is_none()), actor: Some(staff.actor()) },
            )
            .await
        {
            Ok(found) => return Ok(format!("/console/cases/{}", found.punishment.number)),
            Err(error) if typed.starts_with('#') => return Err(error),
            Err(_) => {}
        }
    }
    if let Ok(player) = PlayerId::parse_target(typed) {
        return Ok(player_path(&player));
    }
    let player = staff.player_named(typed).await?;
    player
        .map(|player| format!("{}?name={}", player_path(&player), in_url(typed)))
        .ok_or_else(|| Error::invalid("give a name, an id or a case number"))
}
