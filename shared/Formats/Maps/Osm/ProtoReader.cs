namespace BatteryPlatform.Formats.Maps.Osm;

/// <summary>Reads the fields of a Protocol Buffers message in place, or the numbers of a packed field.</summary>
internal ref struct ProtoReader(ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;
    private int _at;

    public readonly bool More => _at < _bytes.Length;

    /// <summary>The value of the last field, if it is a number.</summary>
    public long Number { get; private set; }

    /// <summary>The value of the last field, if it is text, a message or packed numbers.</summary>
    public ReadOnlySpan<byte> Bytes { get; private set; }

    public static long Unzigzag(long number) => (number >>> 1) ^ -(number & 1);

    /// <returns>The number of the next field.</returns>
    public int Field()
    {
        long key = Varint();
        Number = (key & 7) switch
        {
            0 or 2 => Varint(),
            1 => 8,
            5 => 4,
            _ => throw new InvalidDataException(),
        };
        Bytes = _bytes.Slice(_at, (key & 7) == 0 ? 0 : checked((int)Number));
        _at += Bytes.Length;
        return (int)(key >> 3);
    }

    public long Varint()
    {
        long number = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte next = _bytes[_at++];
            number |= (long)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return number;
            }
        }
    }

    public long Signed() => Unzigzag(Varint());
}
