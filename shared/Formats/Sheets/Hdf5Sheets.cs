using BatteryPlatform.Formats.Tables;
using PureHDF;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>The vectors of numbers in a MATLAB 7.3 file, or in any other HDF5 file, by their group.</summary>
internal static class Hdf5Sheets
{
    public static Workbook Open(Stream stream)
    {
        var file = H5File.Open(stream, leaveOpen: true);
        long budget = TableLimits.MaxUnpacked(stream.Length);
        return new Workbook(
            "MATLAB 7.3", ColumnRows.Group(Vectors(file, "", 0, budget).Take(TableLimits.MaxColumns)), file);
    }

    private static IEnumerable<(string, string, int, Func<Column>)> Vectors(
        IH5Group group, string path, int depth, long budget)
    {
        if (depth > TableLimits.MaxNesting)
        {
            throw new InputException($"the file nests deeper than {TableLimits.MaxNesting} levels.");
        }

        // A link to another file is left alone, and MATLAB keeps its own bookkeeping under names with a #.
        foreach (IH5Object child in group.Children().Where(child => child.Name is [not '#', ..]))
        {
            if (child is IH5Group inner)
            {
                foreach (var vector in Vectors(
                    inner, path.Length == 0 ? child.Name : $"{path}.{child.Name}", depth + 1, budget))
                {
                    yield return vector;
                }
            }
            else if (child is IH5Dataset { Type.Class: H5DataTypeClass.FloatingPoint } data
                && data.Space.Dimensions.Where(size => size != 1).ToList() is [var rows])
            {
                yield return rows <= TableLimits.MaxRows && 8 * (long)rows <= budget
                    ? (path, child.Name, (int)rows, () => Load(data))
                    : throw TableLimits.TooLarge();
            }
        }
    }

    private static Column Load(IH5Dataset data) => Column.Of(
        data.Name, data.Type.Size == 4
            ? [.. data.Read<float[]>().Select(value => (double)value)]
            : data.Read<double[]>());
}
