using System.Runtime.InteropServices;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, it promises the same numbers in every version of .NET.</summary>
internal sealed class SeededRandom
{
    private const ulong Golden = 0x9E3779B97F4A7C15;
    private ulong _state;

    /// <param name="seed">The scenario's seed.</param>
    /// <param name="purpose">Gives each use of one seed a stream of its own.</param>
    public SeededRandom(long seed, string purpose)
    {
        _state = (ulong)seed;
        foreach (char letter in purpose)
        {
            _state = NextBits() ^ letter;
        }
    }

    /// <summary>Uniform from 0 up to, but not including, 1.</summary>
    public double Uniform() => (long)(NextBits() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Normal with mean 0 and standard deviation 1 (Box and Muller).</summary>
    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    /// <summary>The numbers that <see cref="Normal"/> would give, to 1e-12, several at a time.</summary>
    /// <param name="normals">A few hundred at most, and a multiple of the lanes of <typeparamref name="T"/>.</param>
    [MethodImpl(AggressiveOptimization)]
    public void FillNormal<T>(Span<double> normals) where T : unmanaged, ILanes<T>
    {
        Span<double> turns = stackalloc double[normals.Length];
        for (int index = 0; index < normals.Length; index++)
        {
            normals[index] = 1 - Uniform();
            turns[index] = Uniform();
        }

        Span<T> vectors = MemoryMarshal.Cast<double, T>(normals);
        ReadOnlySpan<T> turnVectors = MemoryMarshal.Cast<double, T>(turns);
        for (int i = 0; i < vectors.Length; i++)
        {
            vectors[i] = T.Sqrt(-2.0 * LaneMath.Log(vectors[i])) * LaneMath.CosOfTurns(turnVectors[i]);
        }
    }

    public void Shuffle(Span<int> items)
    {
        for (int last = items.Length - 1; last > 0; last--)
        {
            int other = (int)Math.BigMul(NextBits(), (ulong)last + 1, out _);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }

    public ulong NextBits() => Mix(_state += Golden);

    /// <summary>Any number of a stream, without those before it.</summary>
    public static ulong BitsAt(ulong stream, long index) => Mix(stream + Golden * (ulong)(index + 1));

    [MethodImpl(AggressiveInlining)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
