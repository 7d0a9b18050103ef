using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>Reads .osm.pbf without an object for each element, which is what makes general readers slow.</summary>
internal sealed class PbfReader(IOsmSink sink)
{
    private const int MaxHeaderBytes = 1 << 16, MaxBlockBytes = 1 << 25;

    private readonly Tags _tags = [];
    private readonly List<long> _nodes = [];
    private readonly List<Member> _members = [];
    private readonly List<(int Start, int Length, string? Text)> _strings = [];
    private byte[] _packed = [], _block = [];
    private (long Step, long North, long East) _grid;

    public void Read(Stream stream)
    {
        List<long> withNodes = [];
        while (stream.Position < stream.Length)
        {
            long start = stream.Position;
            if (Block(Unpack(stream), nodes: false))
            {
                withNodes.Add(start);
            }
        }

        foreach (long start in withNodes)
        {
            stream.Position = start;
            Block(Unpack(stream), nodes: true);
        }
    }

    private static Span<byte> Fill(Stream from, ref byte[] buffer, long bytes, int most)
    {
        int length = bytes >= 0 && bytes <= most ? (int)bytes : throw new InvalidDataException();
        buffer = buffer.Length >= length ? buffer : GC.AllocateUninitializedArray<byte>(2 * length);
        from.ReadExactly(buffer, 0, length);
        return buffer.AsSpan(0, length);
    }

    /// <returns>The next block, or nothing if it holds no elements.</returns>
    private ReadOnlySpan<byte> Unpack(Stream stream)
    {
        long bytes = BinaryPrimitives.ReadInt32BigEndian(Fill(stream, ref _packed, 4, 4));
        bool isData = false;
        for (var header = new ProtoReader(Fill(stream, ref _packed, bytes, MaxHeaderBytes)); header.More;)
        {
            int field = header.Field();
            (isData, bytes) = (field == 1 ? header.Bytes.SequenceEqual("OSMData"u8) : isData,
                field == 3 ? header.Number : bytes);
        }

        (int kind, int start, int length) = (0, 0, 0);
        for (var blob = new ProtoReader(Fill(stream, ref _packed, bytes, MaxBlockBytes)); blob.More;)
        {
            int field = blob.Field();
            bytes = field == 2 ? blob.Number : bytes;
            if (field != 2 && _packed.AsSpan().Overlaps(blob.Bytes, out start))
            {
                (kind, length) = (field, blob.Bytes.Length);
            }
        }

        using Stream contents = kind switch
        {
            0 or 1 => new MemoryStream(_packed, start, length),
            3 => new ZLibStream(new MemoryStream(_packed, start, length), CompressionMode.Decompress),
            _ => throw new InputException("its blocks are not compressed with zlib. Convert it with osmium cat."),
        };
        return isData ? Fill(contents, ref _block, kind == 3 ? bytes : length, MaxBlockBytes) : [];
    }

    /// <returns>Whether it holds nodes.</returns>
    private bool Block(ReadOnlySpan<byte> block, bool nodes)
    {
        _strings.Clear();
        _grid = (100, 0, 0);
        for (var parts = new ProtoReader(block); parts.More;)
        {
            int field = parts.Field();
            _grid = (field == 17 ? parts.Number : _grid.Step, field == 19 ? parts.Number : _grid.North,
                field == 20 ? parts.Number : _grid.East);
            for (var table = new ProtoReader(field == 1 ? parts.Bytes : []); table.More && table.Field() == 1;)
            {
                block.Overlaps(table.Bytes, out int start);
                _strings.Add((start, table.Bytes.Length, null));
            }
        }

        bool hasNodes = false;
        for (var parts = new ProtoReader(block); parts.More;)
        {
            for (var group = new ProtoReader(parts.Field() == 2 ? parts.Bytes : []); group.More;)
            {
                int kind = group.Field();
                hasNodes |= kind <= 2;
                if (nodes == kind <= 2 && kind <= 4)
                {
                    Element(kind, group.Bytes);
                }
            }
        }

        return hasNodes;
    }

    /// <summary>Kinds 1 to 4 are a node, many nodes, a way and a relation. They number their fields alike.</summary>
    private void Element(int kind, ReadOnlySpan<byte> message)
    {
        ProtoReader first = default, keys = default, values = default, eighth = default, ninth = default,
            tenth = default;
        (long id, long lat, long lon) = (0, 0, 0);
        for (var fields = new ProtoReader(message); fields.More;)
        {
            switch (fields.Field())
            {
                case 1: id = fields.Number; first = new(fields.Bytes); break;
                case 2: keys = new(fields.Bytes); break;
                case 3: values = new(fields.Bytes); break;
                case 8: lat = fields.Number; eighth = new(fields.Bytes); break;
                case 9: lon = fields.Number; ninth = new(fields.Bytes); break;
                case 10: tenth = new(fields.Bytes); break;
            }
        }

        for (_tags.Clear(); keys.More;)
        {
            _tags.Add((Text(keys.Varint()), Text(values.Varint())));
        }

        switch (kind)
        {
            case 1: Node(ProtoReader.Unzigzag(id), ProtoReader.Unzigzag(lat), ProtoReader.Unzigzag(lon)); break;
            case 2: Nodes(first, eighth, ninth, tenth); break;
            case 3: Way(id, eighth); break;
            default: Relation(eighth, ninth, tenth); break;
        }
    }

    private void Node(long id, long lat, long lon) =>
        sink.Node(id, (int)((_grid.North + _grid.Step * lat) / 100), (int)((_grid.East + _grid.Step * lon) / 100),
            _tags);

    private void Nodes(ProtoReader ids, ProtoReader lats, ProtoReader lons, ProtoReader tags)
    {
        for (long id = 0, lat = 0, lon = 0; ids.More;)
        {
            for (_tags.Clear(); tags.More && tags.Varint() is not 0 and var key;)
            {
                _tags.Add((Text(key), Text(tags.Varint())));
            }

            Node(id += ids.Signed(), lat += lats.Signed(), lon += lons.Signed());
        }
    }

    private void Way(long id, ProtoReader steps)
    {
        _nodes.Clear();
        for (long node = 0; steps.More;)
        {
            _nodes.Add(node += steps.Signed());
        }

        sink.Way(id, CollectionsMarshal.AsSpan(_nodes), _tags);
    }

    private void Relation(ProtoReader roles, ProtoReader steps, ProtoReader kinds)
    {
        _members.Clear();
        for (long id = 0; steps.More;)
        {
            _members.Add(new Member(Text(roles.Varint()), kinds.Varint() == 1, id += steps.Signed()));
        }

        sink.Relation(_members, _tags);
    }

    private string Text(long index)
    {
        ref (int Start, int Length, string? Text) entry = ref CollectionsMarshal.AsSpan(_strings)[checked((int)index)];
        return entry.Text ??= Encoding.UTF8.GetString(_block, entry.Start, entry.Length);
    }
}
