//! Reads, under the lock, what a batch needs and memory does not hold.

use super::rows::{self, COLUMNS};
use super::session::{Session, StoreError, int};
use crate::protocol::Record;
use crate::rules::input::Case;
use crate::rules::{Facts, Needs};

pub async fn read(session: &Session, needs: &Needs) -> Result<Facts, StoreError> {
    let records = cases(session, &needs.cases).await?;
    Ok(Facts { records: records.into_iter().map(|record| Record { note: None, ..record }).collect() })
}

async fn cases(session: &Session, cases: &[Case]) -> Result<Vec<Record>, StoreError> {
    if cases.is_empty() {
        return Ok(Vec::new());
    }
    let (mut ids, mut numbers) = (Vec::new(), Vec::new());
    for case in cases {
        match case {
            Case::Id(id) => ids.push(*id),
            Case::Number(number) => numbers.push(int(*number)),
        }
    }
    let sql = format!("SELECT {COLUMNS} FROM gavel.punishments WHERE id = ANY ($1) OR number = ANY ($2)");
    rows::records(&session.query(&sql, params![ids, numbers]).await?)
}
