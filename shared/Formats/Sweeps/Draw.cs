using MathNet.Numerics.Distributions;

namespace BatteryPlatform.Formats.Sweeps;

internal enum Shape
{
    Uniform,
    Normal,
    LogUniform,
    LogNormal,
    Triangular,
    Choice,
}

/// <summary>
/// One key of a sample: a distribution, cut to the key's range, and the sequence that is put through it.
/// </summary>
/// <param name="Shape">The distribution.</param>
/// <param name="Parameters">Its numbers, as they are typed. For a choice, how many there are to choose from.</param>
/// <param name="Sequence">Shares from 0 to 1.</param>
internal sealed record Draw(Shape Shape, double[] Parameters, UnitSequence Sequence)
{
    /// <summary>The share of the distribution that lies below the key's range.</summary>
    public double Below { get; init; }

    /// <summary>The share that lies inside it.</summary>
    public double Inside { get; init; } = 1;

    /// <summary>The key takes whole numbers.</summary>
    public bool IsWhole { get; init; }

    public double At(int index)
    {
        double share = Below + Inside * Sequence.At(index);
        double[] p = Parameters;
        double value = Shape switch
        {
            Shape.Choice => Math.Floor(share * p[0]),
            Shape.Uniform => IsWhole ? Math.Floor(double.Lerp(p[0], p[1] + 1, share)) : double.Lerp(p[0], p[1], share),
            Shape.LogUniform => p[0] * Math.Pow(p[1] / p[0], share),
            Shape.Normal => Normal.InvCDF(p[0], p[1], share),
            Shape.LogNormal => LogNormal.InvCDF(Math.Log(p[0]), p[1], share),
            _ => Triangular.InvCDF(p[0], p[2], p[1], share),
        };
        return IsWhole ? Math.Round(value) : value;
    }

    /// <summary>Cuts off the tails of a distribution that has no ends of its own.</summary>
    public Draw Within(double least, double most)
    {
        double Share(double value) => Shape == Shape.Normal
            ? Normal.CDF(Parameters[0], Parameters[1], Math.Clamp(value, -1e100, 1e100))
            : LogNormal.CDF(Math.Log(Parameters[0]), Parameters[1], Math.Clamp(value, 1e-100, 1e100));
        return Shape is Shape.Normal or Shape.LogNormal
            ? this with { Below = Share(least), Inside = Share(most) - Share(least) }
            : this;
    }
}
