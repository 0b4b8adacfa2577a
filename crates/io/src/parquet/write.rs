use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArrayType, DataType, DoubleType, Int32Type, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;

use crate::date::{UNIX_EPOCH, days_between};
use crate::{Table, Values};

/// Writes a table that has passed [`Table::check`], with nulls for missing values.
pub(crate) fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&encode(table).map_err(io::Error::other)?)
}

fn encode(table: &Table) -> Result<Vec<u8>> {
    let fields = table.columns().map(|(name, values)| field(name, values));
    let schema = Type::group_type_builder("schema").with_fields(fields.collect::<Result<_>>()?);
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
    let mut file = SerializedFileWriter::new(
        Vec::new(),
        Arc::new(schema.build()?),
        Arc::new(properties.build()),
    )?;
    let mut group = file.next_row_group()?;
    for (_, values) in table.columns() {
        let Some(column) = group.next_column()? else {
            break;
        };
        match values {
            Values::Dates(dates) => {
                let days = |date| days_between(UNIX_EPOCH, date) as i32;
                fill::<Int32Type>(column, dates.iter().map(|date| date.map(days)))
            }
            Values::Texts(texts) => {
                fill::<ByteArrayType>(column, texts.iter().map(|text| Some(text.as_str().into())))
            }
            Values::Integers(values) => fill::<Int64Type>(column, values.iter().copied()),
            Values::Numbers(values) => {
                fill::<DoubleType>(column, values.iter().map(|&v| (!v.is_nan()).then_some(v)))
            }
        }?;
    }
    group.close()?;
    file.into_inner()
}

fn field(name: &str, values: &Values) -> Result<Arc<Type>> {
    let (physical, logical) = match values {
        Values::Dates(_) => (Physical::INT32, Some(LogicalType::Date)),
        Values::Texts(_) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        Values::Integers(_) => (Physical::INT64, None),
        Values::Numbers(_) => (Physical::DOUBLE, None),
    };
    let field = Type::primitive_type_builder(name, physical)
        .with_logical_type(logical)
        .with_repetition(Repetition::OPTIONAL);
    field.build().map(Arc::new)
}

fn fill<T: DataType>(
    mut column: SerializedColumnWriter<'_>,
    values: impl Iterator<Item = Option<T::T>>,
) -> Result<()> {
    let (mut levels, mut present) = (Vec::new(), Vec::new());
    for value in values {
        levels.push(i16::from(value.is_some()));
        present.extend(value);
    }
    column
        .typed::<T>()
        .write_batch(&present, Some(&levels), None)?;
    column.close()
}
