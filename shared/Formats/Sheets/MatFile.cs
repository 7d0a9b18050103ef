using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>The vectors in a MATLAB level 5 file (save -v6 or -v7), by the struct that holds them.</summary>
/// <remarks>
/// The file is a header of 128 bytes and then elements: a type, a length and data. A matrix element holds further
/// elements: flags, dimensions, a name and contents. It is read as a stream, and no length is trusted before it has
/// been checked against what is left of the element around it.
/// </remarks>
internal sealed class MatFile
{
    private const int HeaderBytes = 128;
    private const int MatrixType = 14, CompressedType = 15;
    private const int CellClass =
        1, StructClass = 2, CharClass = 4, FirstNumberClass = 6, LastNumberClass = 15, ObjectClass = 17;

    private readonly List<StoredColumn> _columns = [];
    private readonly byte[] _scratch = new byte[1 << 12];
    private Stream _stream;
    private long _position;
    private long _budget;
    private bool _holdsObject;

    private MatFile(Stream stream) => (_stream, _budget) = (stream, TableLimits.MaxUnpacked(stream.Length));

    public static IEnumerable<Sheet> Read(Stream stream)
    {
        var file = new MatFile(stream);
        if (file.Bytes(HeaderBytes) is not [.., (byte)'I', (byte)'M'])
        {
            throw new InputException("this MATLAB file is from a big-endian machine. Load it and save it again.");
        }

        for (long start = HeaderBytes; start < stream.Length;)
        {
            (stream.Position, file._stream, file._position) = (start, stream, start);
            (int type, int length, _) = file.Tag(stream.Length);
            start += 8 + length;
            using ZLibStream? unpacked = type == CompressedType ? new(stream, CompressionMode.Decompress, true) : null;
            if (unpacked is not null)
            {
                (file._stream, file._position) = (new BufferedStream(unpacked, 1 << 16), 0);
                (type, length, _) = file.Tag(long.MaxValue);
                file._budget -= length <= file._budget ? length : throw TableLimits.TooLarge();
            }

            _ = type == MatrixType ? file.Matrix(file._position + length, "", null, 0) : null;
        }

        return file._columns.Count == 0 && file._holdsObject
            ? throw StoredColumn.OnlyObjects()
            : ColumnRows.Group(file._columns);
    }

    private static double[] Widen<T>(byte[] bytes) where T : unmanaged, INumber<T>
    {
        ReadOnlySpan<T> stored = MemoryMarshal.Cast<byte, T>(bytes);
        double[] numbers = new double[stored.Length];
        for (int index = 0; index < numbers.Length; index++)
        {
            numbers[index] = double.CreateTruncating(stored[index]);
        }

        return numbers;
    }

    /// <summary>Reads a matrix up to <paramref name="end"/>, and notes its columns.</summary>
    /// <returns>Its text, if it is one.</returns>
    private string? Matrix(long end, string parent, string? name, int depth)
    {
        if (depth > TableLimits.MaxNesting || _columns.Count > TableLimits.MaxVariables)
        {
            throw TableLimits.TooDeep();
        }

        string? text = null;
        int kind = _position < end ? Element(end).Data.FirstOrDefault() : 0;
        _holdsObject |= kind == ObjectClass;
        if (kind is CellClass or StructClass or CharClass or (>= FirstNumberClass and <= LastNumberClass))
        {
            double[] dimensions = Numbers(end);
            string own = Encoding.UTF8.GetString(Element(end).Data);
            (name, double count) = (name ?? own, dimensions.Aggregate(1.0, (product, size) => product * size));
            string path = StoredColumn.Path(parent, name);
            switch (kind)
            {
                case CharClass:
                    (int type, byte[] letters) = Element(end);
                    text = (type is 4 or 17 ? Encoding.Unicode : Encoding.UTF8).GetString(letters);
                    break;
                case CellClass:
                    Cells(end, parent, name, depth);
                    break;
                case StructClass:
                    Structs(end, path, count, depth);
                    break;
                default:
                    double[] values = Numbers(end);
                    if (values.Length == count)
                    {
                        _columns.AddRange(StoredColumn.OfMatrix(parent, name, dimensions, () => values));
                    }

                    break;
            }
        }

        Skip(end - _position);
        return text;
    }

    private void Cells(long end, string parent, string name, int depth)
    {
        List<string?> texts = [];
        while (_position < end)
        {
            texts.Add(Inner(end, parent, $"{name}{{{texts.Count + 1}}}", depth));
        }

        if (texts.Exists(text => text is not null))
        {
            _columns.Add(new(parent, name, texts.Count, () => Column.OfText(name, [.. texts])));
        }
    }

    private void Structs(long end, string path, double count, int depth)
    {
        int width = (int)Math.Clamp(Numbers(end).FirstOrDefault(), 1, 4096);
        string[] fields =
            [.. Element(end).Data.Chunk(width).Select(name => Encoding.UTF8.GetString(name).Split('\0')[0])];
        for (int index = 0; _position < end && fields.Length > 0; index++)
        {
            Inner(
                end, count == 1 ? path : $"{path}({index / fields.Length + 1})", fields[index % fields.Length], depth);
        }
    }

    private string? Inner(long end, string parent, string name, int depth)
    {
        int length = Tag(end).Length;
        return Matrix(_position + length, parent, name, depth + 1);
    }

    private double[] Numbers(long end) => Element(end) switch
    {
        (1, var data) => Widen<sbyte>(data),
        (2, var data) => Widen<byte>(data),
        (3, var data) => Widen<short>(data),
        (4, var data) => Widen<ushort>(data),
        (5, var data) => Widen<int>(data),
        (6, var data) => Widen<uint>(data),
        (7, var data) => Widen<float>(data),
        (9, var data) => Widen<double>(data),
        (12, var data) => Widen<long>(data),
        (13, var data) => Widen<ulong>(data),
        _ => throw new InvalidDataException(),
    };

    private (int Type, byte[] Data) Element(long end)
    {
        (int type, int length, bool small) = Tag(end);
        byte[] data = Bytes(length);
        Skip(Math.Min(small ? 4 - length : -length & 7, end - _position));
        return (type, data);
    }

    /// <summary>
    /// Data of up to 4 bytes shares 8 bytes with a short tag. Other data is padded to a multiple of 8.
    /// </summary>
    private (int Type, int Length, bool Small) Tag(long end)
    {
        uint first = Word();
        bool small = first >> 16 != 0;
        uint length = small ? first >> 16 : Word();
        return length <= (small ? 4 : Array.MaxLength) && length <= end - _position
            ? ((int)(first & 0xFFFF), (int)length, small)
            : throw new InvalidDataException();
    }

    private uint Word()
    {
        _stream.ReadExactly(_scratch, 0, 4);
        _position += 4;
        return BinaryPrimitives.ReadUInt32LittleEndian(_scratch);
    }

    private byte[] Bytes(int count)
    {
        byte[] bytes = new byte[count];
        _stream.ReadExactly(bytes);
        _position += count;
        return bytes;
    }

    private void Skip(long count)
    {
        for (_position += count; count > 0; count -= _scratch.Length)
        {
            _stream.ReadExactly(_scratch, 0, (int)Math.Min(count, _scratch.Length));
        }
    }
}
