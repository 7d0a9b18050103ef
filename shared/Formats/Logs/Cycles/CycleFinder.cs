using BatteryPlatform.Formats.Logs.Currents;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Cycles;

/// <summary>Cuts a log into cycles: by the cycler's numbers if they move, and else by the charge.</summary>
internal static class CycleFinder
{
    /// <summary>Each cycle's number, its first row and the row after its last.</summary>
    public static IEnumerable<(double Number, int First, int End)> Of(BatteryLog log, List<string> notes)
    {
        List<(double Number, int First)> starts = log[Cycle] is { } numbers ? Numbered(numbers) : [];
        List<int> counted = ByCharge(log);

        // A number that a loop in the schedule never raises, or that counts the rows, is no cycle's.
        bool isNumbered = counted.Count < 2 * starts.Count && starts.Count <= log.TimeS.Length / 2;
        if (!isNumbered)
        {
            starts = [.. counted.Select((first, index) => (index + 1.0, first))];
            const string Note = "The cycles are found from the charge, since no column numbers them.";
            if (!notes.Contains(Note))
            {
                notes.Add(Note);
            }
        }

        return starts.Select((start, index) =>
            (start.Number, start.First, index + 1 < starts.Count ? starts[index + 1].First : log.TimeS.Length));
    }

    /// <summary>A number that falls has started again, and goes on from the last.</summary>
    private static List<(double Number, int First)> Numbered(double[] numbers)
    {
        List<(double Number, int First)> starts = [(numbers[0], 0)];
        for (int row = 1; row < numbers.Length; row++)
        {
            if (numbers[row] != numbers[row - 1])
            {
                double rise = numbers[row] - numbers[row - 1];
                starts.Add((starts[^1].Number + (rise > 0 ? rise : 1), row));
            }
        }

        return starts;
    }

    /// <summary>
    /// A cycle is two halves, and starts when the current first flows in the direction of the log's first.
    /// </summary>
    private static List<int> ByCharge(BatteryLog log)
    {
        double[] time = log.TimeS;
        double[] amps = log.Held(Current);
        double[] takenAh = new double[time.Length];
        double flowAh = 0;
        double largestAh = 0;
        double restA = CurrentSign.RestShare / 10 * Typical.Peak(amps);
        for (int row = 1; row < time.Length; row++)
        {
            double stepAh = Math.Abs(amps[row - 1]) > restA ? amps[row - 1] * (time[row] - time[row - 1]) / 3600 : 0;
            takenAh[row] = takenAh[row - 1] + stepAh;
            flowAh = stepAh * flowAh < 0 ? stepAh : flowAh + stepAh;
            largestAh = Math.Max(largestAh, Math.Abs(flowAh));
        }

        // A turn is more than a pulse or a braking: a share of the whole swing, but less than the longest flow.
        (double minAh, double maxAh) = Typical.Range(takenAh);
        double turnAh = Math.Clamp(0.1 * (maxAh - minAh), 0.25 * largestAh, 0.8 * largestAh);
        List<int> turns = Turns(takenAh, turnAh);
        return [0, .. turns.Where((_, index) => index % 2 == 1)];
    }

    /// <summary>
    /// The last rows of the peaks and troughs from which the charge goes back by more than a least amount.
    /// </summary>
    private static List<int> Turns(double[] takenAh, double leastAh)
    {
        List<int> turns = [];
        int start = Array.FindIndex(takenAh, taken => Math.Abs(taken) > leastAh);
        if (start < 0)
        {
            return turns;
        }

        int direction = Math.Sign(takenAh[start]);
        int furthest = start;
        for (int row = start; row < takenAh.Length; row++)
        {
            double beyondAh = direction * (takenAh[row] - takenAh[furthest]);
            if (beyondAh >= 0)
            {
                furthest = row;
            }
            else if (-beyondAh > leastAh)
            {
                turns.Add(furthest);
                direction = -direction;
                furthest = row;
            }
        }

        return turns;
    }
}
