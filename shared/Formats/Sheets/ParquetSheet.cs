using BatteryPlatform.Formats.Tables;
using Parquet;
using Parquet.Schema;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>The flat columns of a Parquet file, a row group at a time.</summary>
internal static class ParquetSheet
{
    public static Sheet Open(Stream stream)
    {
        ParquetReader file = ParquetReader.CreateAsync(stream, leaveStreamOpen: true).GetAwaiter().GetResult();
        DataField[] fields = [.. file.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
        if (file.Metadata!.RowGroups.Sum(group => (double)group.NumRows) > TableLimits.MaxRows
            || file.Metadata.RowGroups.Sum(group => (double)group.TotalByteSize) > TableLimits.MaxUnpacked(
                stream.Length))
        {
            throw TableLimits.TooLarge();
        }

        return new Sheet("", () => new ColumnRows(
            [.. fields.Select(field => field.Name)],
            Enumerable.Range(0, file.RowGroupCount).Select(file.OpenRowGroupReader)
                .Select(group => ((int)group.RowCount, (Func<int, Column>)(index => Load(group, fields[index]))))));
    }

    private static Column Load(ParquetRowGroupReader group, DataField field)
    {
        Column Numbers<T>(Func<T, double> convert) where T : struct =>
            Column.Of(
                field.Name,
                [.. Read<T>(group, field).Select(value => value is { } known ? convert(known) : double.NaN)]);
        Column Texts<T>(Func<T, string> spell) where T : struct =>
            Column.OfText(
                field.Name, [.. Read<T>(group, field).Select(value => value is { } known ? spell(known) : null)]);
        if (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>))
        {
            string?[] texts = new string?[group.RowCount];
            group.ReadAsync(field, texts.AsMemory()).AsTask().GetAwaiter().GetResult();
            return Column.OfText(field.Name, texts);
        }

        return Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Double => Numbers<double>(value => value),
            TypeCode.Single => Numbers<float>(value => value),
            TypeCode.Decimal => Numbers<decimal>(value => (double)value),
            TypeCode.Int64 => Numbers<long>(value => value),
            TypeCode.UInt64 => Numbers<ulong>(value => value),
            TypeCode.Int32 => Numbers<int>(value => value),
            TypeCode.UInt32 => Numbers<uint>(value => value),
            TypeCode.Int16 => Numbers<short>(value => value),
            TypeCode.UInt16 => Numbers<ushort>(value => value),
            TypeCode.SByte => Numbers<sbyte>(value => value),
            TypeCode.Byte => Numbers<byte>(value => value),
            TypeCode.DateTime => Texts<DateTime>(value => value.ToString("O")),
            _ => Column.OfText(field.Name, null),
        };
    }

    private static T?[] Read<T>(ParquetRowGroupReader group, DataField field) where T : struct
    {
        if (!field.IsNullable)
        {
            var present = new T[group.RowCount];
            group.ReadAsync<T>(field, present).AsTask().GetAwaiter().GetResult();
            return [.. present.Select(value => (T?)value)];
        }

        var values = new T?[group.RowCount];
        group.ReadAsync<T>(field, values).AsTask().GetAwaiter().GetResult();
        return values;
    }
}
