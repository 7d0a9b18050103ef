using System.Numerics;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Sweeps;

internal enum SampleMethod
{
    Random,
    LatinHypercube,
    Sobol,
}

/// <summary>One coordinate of a sample of the unit cube. Any point can be had without those before it.</summary>
/// <param name="Method">How the points are spread.</param>
/// <param name="Count">The number of points.</param>
/// <param name="Dimension">The coordinate, from 0.</param>
/// <param name="Seed">The source of its randomness.</param>
internal sealed record UnitSequence(SampleMethod Method, int Count, int Dimension, long Seed)
{
    /// <summary>
    /// For each dimension after the first, Joe and Kuo's primitive polynomial and first direction numbers.
    /// </summary>
    private static readonly uint[][] JoeKuo =
    [
        [3, 1], [7, 1, 3], [11, 1, 3, 1], [13, 1, 1, 1], [19, 1, 1, 3, 3], [25, 1, 3, 5, 13], [37, 1, 1, 5, 5, 17],
        [41, 1, 1, 5, 5, 5], [47, 1, 1, 7, 11, 19], [55, 1, 1, 5, 1, 1], [59, 1, 1, 1, 3, 11], [61, 1, 3, 5, 5, 31],
        [67, 1, 3, 3, 9, 7, 49], [91, 1, 1, 1, 15, 21, 21], [97, 1, 3, 1, 13, 27, 49], [103, 1, 1, 1, 15, 7, 5],
        [109, 1, 3, 1, 15, 13, 25], [115, 1, 1, 5, 5, 19, 61], [131, 1, 3, 7, 11, 23, 15, 103],
        [137, 1, 3, 7, 13, 13, 15, 69], [143, 1, 1, 3, 13, 7, 35, 63], [145, 1, 3, 5, 9, 1, 25, 53],
        [157, 1, 3, 1, 13, 9, 35, 107], [167, 1, 3, 1, 5, 27, 61, 31], [171, 1, 1, 5, 11, 19, 41, 61],
        [185, 1, 3, 5, 3, 3, 13, 69], [191, 1, 1, 7, 13, 1, 19, 1], [193, 1, 3, 7, 5, 13, 19, 59],
        [203, 1, 1, 3, 9, 25, 29, 41], [211, 1, 3, 5, 13, 23, 1, 55], [213, 1, 3, 7, 3, 13, 59, 17],
    ];

    private static readonly uint[][] Directions = [[.. Enumerable.Range(0, 32).Select(bit => 1u << (31 - bit))],
        .. JoeKuo.Select(Extend)];

    private readonly ulong _stream = new SeededRandom(Seed, $"sample {Dimension}").NextBits();

    public static int MaxSobolDimensions => Directions.Length;

    /// <summary>Above 0 and below 1.</summary>
    public double At(int index)
    {
        uint bits = Method == SampleMethod.Sobol ? Sobol(index) : (uint)SeededRandom.BitsAt(_stream, index);
        double share = (bits + 0.5) / (1L << 32);
        return Method == SampleMethod.LatinHypercube ? (Stratum(index) + share) / Count : share;
    }

    private static uint[] Extend(uint[] row)
    {
        (uint polynomial, int degree) = (row[0], row.Length - 1);
        uint[] directions = new uint[32];
        for (int bit = 0; bit < 32; bit++)
        {
            directions[bit] = bit < degree ? row[bit + 1] << (31 - bit) : directions[bit - degree] >> degree;
            for (int back = 1; back <= degree && bit >= degree; back++)
            {
                directions[bit] ^= ((polynomial >> (degree - back)) & 1) * directions[bit - back];
            }
        }

        return directions;
    }

    /// <summary>In Gray-code order, with a random digital shift.</summary>
    private uint Sobol(int index)
    {
        uint bits = (uint)_stream;
        for (int gray = index ^ (index >> 1); gray != 0; gray &= gray - 1)
        {
            bits ^= Directions[Dimension][BitOperations.TrailingZeroCount(gray)];
        }

        return bits;
    }

    /// <summary>A random permutation: a Feistel network, applied again until it lands inside the count.</summary>
    private long Stratum(long index)
    {
        int half = BitOperations.Log2((uint)Count) / 2 + 1;
        long mask = (1L << half) - 1;
        do
        {
            (long left, long right) = (index >> half, index & mask);
            for (long round = 1; round <= 6; round++)
            {
                (left, right) = (right, left ^ ((long)SeededRandom.BitsAt(_stream, (round << 40) + right) & mask));
            }

            index = (left << half) | right;
        }
        while (index >= Count);
        return index;
    }
}
