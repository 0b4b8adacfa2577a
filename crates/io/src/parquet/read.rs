use std::collections::HashMap;

use bytes::Bytes;
use jiff::civil::DateTime;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type,
    Int64Type, Int96Type,
};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::arrow::{self, Extra};
use crate::date::{UNIX_EPOCH, after, month_end};
use crate::grid::{Cell, Grid, check_size};
use crate::{Date, Error, number};

/// Reads every column that is not nested. A value of a type that holds no series becomes a word,
/// which is an error only if its column is asked for.
pub(crate) fn read(file: &str, bytes: &[u8]) -> Result<Grid, Error> {
    let damaged = |error: ParquetError| Error::format(file, format!("unreadable Parquet: {error}"));
    let reader = SerializedFileReader::new(Bytes::copy_from_slice(bytes)).map_err(damaged)?;
    let metadata = reader.metadata().file_metadata();
    let rows = usize::try_from(metadata.num_rows()).unwrap_or(usize::MAX);
    check_size(file, rows, metadata.schema_descr().num_columns())?;
    let mut pairs = metadata.key_value_metadata().into_iter().flatten();
    let extras = match pairs.find(|pair| pair.key == arrow::KEY) {
        Some(pair) => (pair.value.as_deref().and_then(arrow::extras)).ok_or_else(|| {
            Error::format(file, "unreadable Parquet: its Arrow schema is damaged")
        })?,
        None => HashMap::new(),
    };

    let mut grid = Grid::new(file);
    grid.has_schema = true;
    let mut columns = Vec::new();
    for (place, descriptor) in metadata.schema_descr().columns().iter().enumerate() {
        if descriptor.path().parts().len() == 1 && descriptor.max_rep_level() == 0 {
            let column = Column {
                reader: &reader,
                place,
                rows,
                descriptor,
            };
            grid.push_literal(descriptor.name());
            columns.push(
                column
                    .values(extras.get(descriptor.name()))
                    .map_err(damaged)?,
            );
        }
    }
    grid.end_row(0)?;
    for row in 0..rows {
        for column in &columns {
            match &column[row] {
                Value::Cell(cell) => grid.push(*cell),
                Value::Text(text) => grid.push_literal(text),
            }
        }
        grid.end_row(row + 1)?;
    }
    Ok(grid)
}

enum Value {
    Cell(Cell<'static>),
    Text(Box<str>),
}

impl Value {
    fn number(value: f64) -> Self {
        Self::Cell(Cell::Number(value))
    }

    fn word(word: &'static str) -> Self {
        Self::Cell(Cell::Text(word))
    }

    fn date(date: Option<impl Into<DateTime>>) -> Self {
        date.map_or(Self::word("an invalid date"), |date| {
            Self::Cell(Cell::Date(date.into()))
        })
    }

    /// The local time, so that midnight in Tokyo keeps its date.
    fn moment(nanoseconds: i128, zone: Option<&TimeZone>) -> Self {
        let Some(zone) = zone else {
            return Self::word("a time in an unknown zone");
        };
        let seconds = i64::try_from(nanoseconds.div_euclid(1_000_000_000)).ok();
        let fraction = nanoseconds.rem_euclid(1_000_000_000) as i32;
        let moment = seconds.and_then(|seconds| Timestamp::new(seconds, fraction).ok());
        Self::date(moment.map(|moment| zone.to_datetime(moment)))
    }

    fn decimal(unscaled: Option<i128>, scale: i32) -> Self {
        let value =
            unscaled.and_then(|digits| format!("{digits}e{}", -i64::from(scale)).parse().ok());
        value.map_or(Self::word("a decimal of over 38 digits"), Self::number)
    }
}

struct Column<'a> {
    reader: &'a SerializedFileReader<Bytes>,
    place: usize,
    rows: usize,
    descriptor: &'a ColumnDescriptor,
}

impl Column<'_> {
    fn values(&self, extra: Option<&Extra>) -> Result<Vec<Value>, ParquetError> {
        let zone = match extra {
            Some(Extra::Zone(zone)) => DateTimeParser::new().parse_time_zone(zone).ok(),
            _ => Some(TimeZone::UTC),
        };
        let integer = |value| match extra {
            Some(Extra::Period(frequency)) => Value::date(period_end(value, frequency)),
            _ => self.integer(value, zone.as_ref()),
        };
        match self.descriptor.physical_type() {
            Type::BOOLEAN => {
                self.each::<BoolType>(|&yes| Value::word(if yes { "true" } else { "false" }))
            }
            Type::INT32 => self.each::<Int32Type>(|&value| integer(value.into())),
            Type::INT64 => self.each::<Int64Type>(|&value| integer(value)),
            Type::INT96 => self.each::<Int96Type>(|value| {
                Value::moment(i128::from(value.to_micros()) * 1000, zone.as_ref())
            }),
            Type::FLOAT => self.each::<FloatType>(|&value| Value::number(number::widen(value))),
            Type::DOUBLE => self.each::<DoubleType>(|&value| Value::number(value)),
            Type::BYTE_ARRAY => self.each::<ByteArrayType>(|value| self.bytes(value.data())),
            Type::FIXED_LEN_BYTE_ARRAY => {
                self.each::<FixedLenByteArrayType>(|value| self.bytes(value.data()))
            }
        }
    }

    fn integer(&self, value: i64, zone: Option<&TimeZone>) -> Value {
        let nanoseconds = |unit: &TimeUnit| {
            i128::from(value)
                * match unit {
                    TimeUnit::MILLIS => 1_000_000,
                    TimeUnit::MICROS => 1000,
                    TimeUnit::NANOS => 1,
                }
        };
        match (
            self.descriptor.logical_type_ref(),
            self.descriptor.converted_type(),
        ) {
            (Some(LogicalType::Timestamp(stamp)), _) => {
                Value::moment(nanoseconds(&stamp.unit), zone)
            }
            (Some(LogicalType::Time(time)), _) => {
                let since = SignedDuration::from_nanos(nanoseconds(&time.unit) as i64);
                Value::Text(
                    jiff::civil::Time::MIN
                        .wrapping_add(since)
                        .to_string()
                        .into(),
                )
            }
            (_, ConvertedType::TIMESTAMP_MILLIS) => {
                Value::moment(nanoseconds(&TimeUnit::MILLIS), zone)
            }
            (_, ConvertedType::TIMESTAMP_MICROS) => {
                Value::moment(nanoseconds(&TimeUnit::MICROS), zone)
            }
            (_, ConvertedType::DATE) => Value::date(after(UNIX_EPOCH, value)),
            (_, ConvertedType::DECIMAL) => {
                Value::decimal(Some(value.into()), self.descriptor.type_scale())
            }
            (_, ConvertedType::UINT_32) => Value::number((value as u32).into()),
            (_, ConvertedType::UINT_64) => Value::number(value as u64 as f64),
            _ => Value::number(value as f64),
        }
    }

    fn bytes(&self, bytes: &[u8]) -> Value {
        match (
            self.descriptor.logical_type_ref(),
            self.descriptor.converted_type(),
            bytes,
        ) {
            (_, ConvertedType::DECIMAL, [first, rest @ ..]) => {
                let append = |sum: i128, &byte| sum.checked_mul(256)?.checked_add(i128::from(byte));
                let unscaled = rest.iter().try_fold(i128::from(*first as i8), append);
                Value::decimal(unscaled, self.descriptor.type_scale())
            }
            (Some(LogicalType::Float16), _, &[low, high]) => {
                Value::number(half::f16::from_le_bytes([low, high]).into())
            }
            (Some(LogicalType::Uuid), ..) => Value::Text(format!("{bytes:02x?}").into()),
            _ => str::from_utf8(bytes)
                .map_or(Value::word("binary data"), |text| Value::Text(text.into())),
        }
    }

    /// One value for each row of the file.
    fn each<T: DataType>(
        &self,
        convert: impl Fn(&T::T) -> Value,
    ) -> Result<Vec<Value>, ParquetError> {
        let present = self.descriptor.max_def_level();
        let mut column = Vec::new();
        for group in 0..self.reader.num_row_groups() {
            let chunk = self
                .reader
                .get_row_group(group)?
                .get_column_reader(self.place)?;
            let (mut levels, mut values) = (Vec::new(), Vec::new());
            let most = self.rows + 1 - column.len().min(self.rows);
            let (rows, ..) = get_typed_column_reader::<T>(chunk).read_records(
                most,
                Some(&mut levels),
                None,
                &mut values,
            )?;
            let mut values = values.iter();
            column.extend((0..rows).map(|row| {
                let is_null = levels.get(row).is_some_and(|&level| level < present);
                let value = if is_null { None } else { values.next() };
                value.map_or(Value::Cell(Cell::Blank), &convert)
            }));
        }
        if column.len() != self.rows {
            let name = self.descriptor.name();
            return Err(ParquetError::General(format!(
                "column {name} does not have {} rows",
                self.rows
            )));
        }
        Ok(column)
    }
}

/// The last day of one of pandas' periods, which are counted from 1970.
fn period_end(ordinal: i64, frequency: &str) -> Option<Date> {
    const WEEKS: [&str; 7] = [
        "W-SUN", "W-MON", "W-TUE", "W-WED", "W-THU", "W-FRI", "W-SAT",
    ];
    let ordinal = i64::from(i32::try_from(ordinal).ok()?);
    let months = |length: i64| {
        let last = length * (ordinal + 1) - 1;
        month_end(1970 + last.div_euclid(12), last.rem_euclid(12) + 1)
    };
    match frequency {
        "D" => after(UNIX_EPOCH, ordinal),
        "B" => after(
            UNIX_EPOCH,
            (ordinal + 3).div_euclid(5) * 7 + (ordinal + 3).rem_euclid(5) - 3,
        ),
        "M" | "ME" => months(1),
        "Q-DEC" | "QE-DEC" => months(3),
        "A-DEC" | "Y-DEC" | "YE-DEC" => months(12),
        week => {
            let end = WEEKS.iter().position(|&name| name == week)?;
            after(UNIX_EPOCH, 7 * ordinal + end as i64 - 4)
        }
    }
}
