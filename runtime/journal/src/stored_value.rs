//! Values in the store's columns.

use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ToSql, ValueRef};
use takt_core::OwnedValue;

/// A retained value or a setpoint. Its column would round a long integer, and turn the text `007`
/// into 7. So what a real cannot hold is JSON in a blob, which SQLite leaves alone.
pub(crate) struct StoredValue(pub(crate) OwnedValue);

impl ToSql for StoredValue {
    fn to_sql(&self, column: Assign) -> rusqlite::Result<()> {
        if self.0.get().is_real() {
            return self.0.number().to_sql(column);
        }
        let json = serde_json::to_vec(&self.0);
        json.map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?.to_sql(column)
    }
}

impl FromSql for StoredValue {
    fn column_result(column: ValueRef<'_>) -> FromSqlResult<Self> {
        match column {
            ValueRef::Blob(json) => {
                serde_json::from_slice(json).map_err(|cause| FromSqlError::Other(cause.into()))
            }
            number => f64::column_result(number).map(OwnedValue::Real),
        }
        .map(Self)
    }
}
