namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>What a filter expects a fitted cell, and a current sensor, to get wrong. All are standard deviations.</summary>
/// <remarks>
/// A model's errors last for minutes, so a thousand readings are not a thousand pieces of evidence. Each kind is a
/// state of the filter, of variance 1, that fades over its time. The sizes are those that gave the least error and an
/// honest deviation on Panasonic 18650PF drive cycles that were left out of the cell's fit.
/// </remarks>
internal sealed class Doubts
{
    public static Doubts Usual = new();

    /// <summary>A slow error of voltage: as a share of the cell's voltage, and of its recent overpotential.</summary>
    public double SlowShare = 1e-3, SlowOverpotential = 0.05;

    /// <summary>The same error, as a shift in state of charge at empty. It falls with the square towards full.</summary>
    public double SlowSoc = 0.01;

    public double SlowS = 3000;

    /// <summary>A quick error of voltage, as the same shares.</summary>
    public double QuickShare = 5e-4, QuickOverpotential = 0.03, QuickSoc = 0.003;

    public double QuickS = 60;

    /// <summary>A share of the whole overpotential.</summary>
    public double Resistance = 0.08, ResistanceS = 3000;

    /// <summary>What is new in each second: shares of the overpotential, and of the last step's ohmic drop.</summary>
    public double WhiteOverpotential = 0.03, WhiteStep = 0.3;

    /// <summary>The time over which "recent" is taken.</summary>
    public double RecentS = 200;

    /// <summary>The current sensor's bias, in C.</summary>
    public double BiasC = 0.015, BiasS = 1e6;

    /// <summary>The capacity, as a share.</summary>
    public double Capacity = 0.1, CapacityS = 3e7;

    /// <summary>What counting gets wrong in an hour, in state of charge.</summary>
    public double CountingSoc = 0.001;

    /// <summary>A cell that is first seen under load is taken to have given this for so long, give or take a share.</summary>
    public double PastC = 0.3, PastS = 1500, PastShare = 0.7, PastOwnShare = 0.5;

    /// <summary>What is left of that if it is first seen at rest.</summary>
    public double PastAtRest = 0.4;

    /// <summary>A surprise of more deviations than this counts for no more.</summary>
    public double Outlier = 3;

    /// <summary>How long the error of a learned estimate lasts.</summary>
    public double LearnedS = 600;
}
