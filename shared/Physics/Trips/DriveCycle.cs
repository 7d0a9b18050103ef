using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>The drive that a driver wants, in rows of about a second. Its charging stops take no time.</summary>
/// <param name="TimeS">Times that never fall.</param>
/// <param name="SpeedMS">The speed at each.</param>
/// <param name="Grade">The slope from each row to the next.</param>
/// <param name="DistanceM">The distance at each.</param>
internal sealed record DriveCycle(double[] TimeS, double[] SpeedMS, double[] Grade, double[] DistanceM)
{
    /// <summary>The drive before a lone charge.</summary>
    public static DriveCycle None { get; } = new([0], [0], [0], [0]);

    /// <summary>The electric power that stands for the cabin in each row, where the cabin is not modelled.</summary>
    public double[]? ClimateW { get; init; }

    /// <summary>In a row that is parked and switched off, the power of its charger or 0. NaN in the others.</summary>
    public double[]? ParkedChargerW { get; init; }

    /// <summary>What motor and auxiliaries draw in each row, in place of what its motion takes.</summary>
    public double[]? HeldLoadW { get; init; }

    public int LastRow => TimeS.Length - 1;

    public int RowAt(double timeS) => RunningIntegral.Before(TimeS, timeS);

    [MethodImpl(AggressiveInlining)]
    public double Seconds(int row) => TimeS[row + 1] - TimeS[row];

    [MethodImpl(AggressiveInlining)]
    public double MeanSpeedMS(int row) => 0.5 * (SpeedMS[row] + SpeedMS[row + 1]);

    [MethodImpl(AggressiveInlining)]
    public bool IsParked(int row) => ParkedChargerW is { } chargerW && !double.IsNaN(chargerW[row]);

    /// <summary>The force at the wheels that a row of some length asks for.</summary>
    [MethodImpl(AggressiveInlining)]
    public double ForceN(RoadLoad road, int row) =>
        road.ForceN(MeanSpeedMS(row), (SpeedMS[row + 1] - SpeedMS[row]) / Seconds(row), Grade[row]);

    /// <summary>What motor and auxiliaries ask of the pack in each row.</summary>
    public double[] LoadW(RoadLoad road)
    {
        double[] watts = new double[TimeS.Length];
        for (int row = 0; row < LastRow; row++)
        {
            if (IsParked(row))
            {
                watts[row] = -ParkedChargerW![row];
            }
            else if (Seconds(row) > 0)
            {
                double forceN = Math.Min(ForceN(road, row), road.MaxTractionN(MeanSpeedMS(row)));
                watts[row] = HeldLoadW?[row] ?? road.BatteryW(forceN, MeanSpeedMS(row), road.Vehicle.AuxiliaryW);
            }
        }

        return watts;
    }

    /// <summary>The same drive, with any long row split into rows of at most a second.</summary>
    public DriveCycle EverySecond()
    {
        if (!HasLongRow())
        {
            return this;
        }

        List<(int Row, double Share)> parts = [];
        for (int row = 0; row < LastRow; row++)
        {
            int count = (int)Math.Max(Math.Ceiling(Seconds(row)), 1);
            for (int part = 0; part < count; part++)
            {
                parts.Add((row, (double)part / count));
            }
        }

        double[] Between(double[] column) =>
            [.. parts.Select(part => double.Lerp(column[part.Row], column[part.Row + 1], part.Share)), column[^1]];
        double[]? Held(double[]? column) =>
            column is null ? null : [.. parts.Select(part => column[part.Row]), column[^1]];
        return new DriveCycle(Between(TimeS), Between(SpeedMS), Held(Grade)!, Between(DistanceM))
        {
            ClimateW = Held(ClimateW),
            ParkedChargerW = Held(ParkedChargerW),
            HeldLoadW = Held(HeldLoadW),
        };
    }

    /// <summary>The drive as Hu et al.'s plant has it: with the mean load of each of the controller's steps.</summary>
    public DriveCycle WithMeanLoads(RoadLoad road, double stepS, IReadOnlyList<Stop> stops)
    {
        var loadJ = new RunningIntegral(TimeS, LoadW(road));
        double[] heldW = new double[TimeS.Length];
        int first = 0;
        foreach (int end in stops.Select(stop => stop.Row).Append(LastRow))
        {
            for (int row = first; row < end; row++)
            {
                double fromS = TimeS[first] + stepS * Math.Floor((TimeS[row] - TimeS[first]) / stepS + 1e-9);
                double toS = Math.Min(fromS + stepS, TimeS[end]);
                heldW[row] = toS > fromS ? (loadJ.At(toS) - loadJ.At(fromS)) / (toS - fromS) : 0;
            }

            first = end;
        }

        return this with { HeldLoadW = heldW };
    }

    private bool HasLongRow()
    {
        const double LongestS = 1.5;
        for (int row = 0; row < LastRow; row++)
        {
            if (Seconds(row) > LongestS)
            {
                return true;
            }
        }

        return false;
    }
}
