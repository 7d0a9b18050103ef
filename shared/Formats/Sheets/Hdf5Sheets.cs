using System.Numerics;
using BatteryPlatform.Formats.Tables;
using PureHDF;
using PureHDF.VOL.Native;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>The vectors in a MATLAB 7.3 file, or in any other HDF5 file, named as in a level 5 file.</summary>
/// <remarks>
/// MATLAB stores a struct as a group and turns the dimensions of each array round. A cell array is a dataset of
/// references with the class "cell". So is each field of an array of structs, but without a class.
/// </remarks>
internal sealed class Hdf5Sheets
{
    private readonly NativeFile _file;
    private readonly bool _isMatlab;
    private readonly List<StoredColumn> _columns = [];
    private double _budget;
    private int _visits;
    private bool _holdsObject;

    private Hdf5Sheets(NativeFile file, bool isMatlab, long budget)
    {
        _file = file;
        _isMatlab = isMatlab;
        _budget = budget;
    }

    public static Workbook Open(Stream stream, bool isMatlab)
    {
        NativeFile file = H5File.Open(stream, leaveOpen: true);
        var sheets = new Hdf5Sheets(file, isMatlab, TableLimits.MaxUnpacked(stream.Length));
        sheets.AddGroup(file, "", 0);
        if (sheets._columns.Count == 0 && sheets._holdsObject)
        {
            throw StoredColumn.OnlyObjects();
        }

        return new Workbook(isMatlab ? "MATLAB 7.3" : "HDF5", ColumnRows.Group(sheets._columns), file);
    }

    private static string? ClassOf(IH5Object item) =>
        item.AttributeExists("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;

    /// <summary>An empty array holds its dimensions in place of values.</summary>
    private static bool IsEmpty(IH5Object item) => item.AttributeExists("MATLAB_empty");

    private static double[] Widen<T>(IH5Dataset data) where T : unmanaged, INumber<T> =>
        Array.ConvertAll(data.Read<T[]>(), double.CreateTruncating);

    private static double[] Numbers(IH5Dataset data)
    {
        if (data.Type.Class == H5DataTypeClass.FloatingPoint)
        {
            return data.Type.Size == 4 ? Widen<float>(data) : data.Read<double[]>();
        }

        return (data.Type.Size, data.Type.FixedPoint.IsSigned) switch
        {
            (1, true) => Widen<sbyte>(data),
            (1, false) => Widen<byte>(data),
            (2, true) => Widen<short>(data),
            (2, false) => Widen<ushort>(data),
            (4, true) => Widen<int>(data),
            (4, false) => Widen<uint>(data),
            (_, true) => Widen<long>(data),
            _ => Widen<ulong>(data),
        };
    }

    private static double[] Transposed(double[] values, int rows, int columns) =>
        [.. Enumerable.Range(0, values.Length).Select(index => values[index % rows * columns + index / rows])];

    private void AddGroup(IH5Group group, string path, int depth)
    {
        // A link to another file is left alone, and MATLAB keeps its own bookkeeping under names with a #.
        foreach (IH5Object child in group.Children().Where(child => child.Name is [not '#', ..]))
        {
            if (child is IH5Dataset { Type.Class: H5DataTypeClass.Reference } field && ClassOf(field) is null)
            {
                foreach ((int index, NativeObjectReference1 reference) in References(field).Index())
                {
                    Add(_file.Get(reference), $"{path}({index + 1})", child.Name, depth + 1);
                }
            }
            else
            {
                Add(child, path, child.Name, depth + 1);
            }
        }
    }

    private void Add(IH5Object item, string parent, string name, int depth)
    {
        _visits++;
        if (depth > TableLimits.MaxNesting || _visits > TableLimits.MaxVariables)
        {
            throw TableLimits.TooDeep();
        }

        if (item is IH5Group group)
        {
            AddGroup(group, StoredColumn.Path(parent, name), depth);
        }
        else if (item.AttributeExists("MATLAB_object_decode") && ClassOf(item) is not (null or "char"))
        {
            _holdsObject = true;
        }
        else if (item is IH5Dataset { Type.Class: H5DataTypeClass.Reference } cells)
        {
            AddCells(References(cells), parent, name, depth);
        }
        else if (item is IH5Dataset { Type.Class: H5DataTypeClass.FloatingPoint or H5DataTypeClass.FixedPoint } data
            && ClassOf(data) != "char" && !IsEmpty(data))
        {
            AddNumbers(data, parent, name);
        }
    }

    private void AddCells(NativeObjectReference1[] cells, string parent, string name, int depth)
    {
        if (cells.Length > 0 && ClassOf(_file.Get(cells[0])) == "char")
        {
            _columns.Add(new(parent, name, cells.Length, () => Column.OfText(name, Array.ConvertAll(cells, Text))));
            return;
        }

        foreach ((int index, NativeObjectReference1 cell) in cells.Index())
        {
            Add(_file.Get(cell), parent, $"{name}{{{index + 1}}}", depth + 1);
        }
    }

    private void AddNumbers(IH5Dataset data, string parent, string name)
    {
        // Other programs store a matrix row after row, where MATLAB stores it column after column.
        double[] dimensions = [.. data.Space.Dimensions.Select(size => (double)size)];
        bool isByRows = !_isMatlab && dimensions is [> 1, > 1];
        if (!isByRows)
        {
            Array.Reverse(dimensions);
        }

        double[] Load()
        {
            double[] values = Numbers(Charged(data));
            return isByRows ? Transposed(values, (int)dimensions[0], (int)dimensions[1]) : values;
        }

        if (dimensions.Any(size => size > TableLimits.MaxRows))
        {
            throw TableLimits.TooLarge();
        }

        _columns.AddRange(StoredColumn.OfMatrix(parent, name, dimensions, Load));
    }

    private string? Text(NativeObjectReference1 cell) =>
        _file.Get(cell) is IH5Dataset data && ClassOf(data) == "char" && !IsEmpty(data)
            ? string.Concat(Numbers(Charged(data)).Select(code => (char)code))
            : null;

    private NativeObjectReference1[] References(IH5Dataset data) =>
        IsEmpty(data) ? [] : Charged(data).Read<NativeObjectReference1[]>();

    /// <summary>Counts a dataset against what the file may unpack to, before it is read.</summary>
    private IH5Dataset Charged(IH5Dataset data)
    {
        _budget -= data.Space.Dimensions.Aggregate((double)data.Type.Size, (bytes, size) => bytes * size);
        if (_budget < 0)
        {
            throw TableLimits.TooLarge();
        }

        return data;
    }
}
