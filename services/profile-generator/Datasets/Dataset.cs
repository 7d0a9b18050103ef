using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Power;

namespace BatteryPlatform.ProfileGenerator.Datasets;

/// <summary>Many hours of simulated use: random trips, with rests and charges between them.</summary>
/// <remarks>
/// It keeps only a rough account of the energy. So every second charge goes on until the battery must be full, where
/// the simulation stops it, and the account starts afresh.
/// </remarks>
internal static class Dataset
{
    private const double LowestShare = 0.25;

    /// <summary>
    /// Kinds of road: the limit, the length of a stretch, the steepest grade and the distance between junctions.
    /// </summary>
    private static readonly (double KmH, double LengthM, double Grade, double JunctionM)[] Roads =
        [(30, 800, 0.04, 150), (50, 2500, 0.03, 300), (50, 2500, 0.05, 400), (70, 4000, 0.06, 1500),
            (100, 8000, 0.04, 4000), (130, 15000, 0.02, 1e9)];

    /// <returns>The trace, and for each row that is parked the battery's power, or else NaN.</returns>
    public static (SpeedTrace Trace, double[] ParkedW) Chain(
        RoadLoad vehicle, DriveSettings settings, long seed, CancellationToken cancel)
    {
        var random = new SeededRandom(seed, "dataset");
        double Between(double low, double high) => double.Lerp(low, high, random.Uniform());
        List<(double Speed, double Grade, double ParkedW)> rows = [];
        void Park(double seconds, double watts) => rows.AddRange(Enumerable.Repeat((0.0, 0.0, watts), (int)seconds));

        (double fullJ, double share, bool fills) = (3.6e6 * vehicle.Vehicle.BatteryKwh, 1, false);
        int wanted = (int)(3600 * settings.DatasetHours!.Value) + 1;
        for (double reach = 1; rows.Count < wanted;)
        {
            cancel.ThrowIfCancellationRequested();
            DriveSettings mood = settings with
            {
                Traffic = settings.Traffic * Between(1, 1.5),
                Driver = (Driver)(int)Between(0, 3)
            };
            SpeedTrace trip = new Drive(RandomRoad(random, reach), [], vehicle, mood, (long)(random.NextBits() >> 1))
                .Trace;
            double used = 1.1 * Traction.Follow(vehicle, trip).NetJ / fullJ;
            if (used > 0.4)
            {
                reach = reach > 0.01
                    ? reach / 2
                    : throw PointException.Infeasible("The battery is too small for a trip of a few hundred metres.");
                continue;
            }

            if (share - used < LowestShare)
            {
                double target = fills ? 1.25 : Between(0.7, 0.9);
                double watts = fullJ / 3600 * vehicle.Vehicle.MaxChargeC * Between(0.25, fills ? 0.6 : 1);
                watts = Math.Min(watts, fullJ / 3600);
                Park((target - share) * fullJ / watts, -watts);
                Park(Between(60, 900), 0);
                (share, fills) = (fills ? 1 : share + 0.9 * (target - share), !fills);
            }

            rows.AddRange(trip.SpeedMS.Zip(trip.Grade, (speed, grade) => (speed, grade, double.NaN)));
            share = Math.Min(share - used, 1);
            Park(Between(30, 900), 0);
        }

        rows = rows[..wanted];
        return (
            new SpeedTrace([.. rows.Select((_, second) => (double)second)], [.. rows.Select(row => row.Speed)],
                [.. rows.Select(row => row.Grade)]),
            [.. rows.Select(row => row.ParkedW)]);
    }

    private static RoadProfile RandomRoad(SeededRandom random, double reach)
    {
        const double PieceM = 250;
        (List<double> heights, List<double> limits, List<(double, bool)> junctions) = ([0], [], []);
        double grade = 0;
        for (int stretches = 2 + (int)(6 * random.Uniform()), kind = 1; stretches > 0; stretches--)
        {
            (double kmH, double lengthM, double steepest, double junctionM) = Roads[kind];
            for (double left = reach * lengthM * (0.5 + random.Uniform()); left > 0; left -= PieceM)
            {
                grade = Math.Clamp(0.8 * grade + 0.3 * steepest * random.Normal(), -steepest, steepest);
                heights.Add(heights[^1] + grade * PieceM);
                limits.Add(kmH / 3.6);
                junctions.AddRange(random.Uniform() < PieceM / junctionM
                    ? [(PieceM * limits.Count, random.Uniform() < 0.6)]
                    : []);
            }

            kind = Math.Clamp(kind - 1 + (int)(4 * random.Uniform()), 0, Roads.Length - 1);
        }

        return new([.. heights.Select((_, point) => PieceM * point)], [.. heights],
            [.. limits, 0])
        { Junctions = [.. junctions] };
    }
}
