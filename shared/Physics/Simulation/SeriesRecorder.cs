namespace BatteryPlatform.Physics.Simulation;

/// <summary>One row of a simulated series.</summary>
internal readonly record struct Sample(
    double TimeS, double CurrentA, double VoltageV, double Soc, double TemperatureC, double Health, int Step)
{
    /// <summary>Net energy out of the terminals so far.</summary>
    public double EnergyWh { get; init; }

    public double LowestCellV { get; init; }

    public double HighestCellV { get; init; }
}

/// <summary>Collects a series in bounded memory: when it is full, every second row goes.</summary>
internal sealed class SeriesRecorder(int maxRows = SeriesRecorder.DefaultMaxRows)
{
    public const int DefaultMaxRows = 2_000_000;
    private readonly RowList<Sample> _rows = new();
    private long _offered;
    private bool _lastIsExtra;

    public IReadOnlyList<Sample> Rows => _rows;

    /// <summary>One row in this many has been kept, and the last. It is a power of two.</summary>
    public long Stride { get; private set; } = 1;

    [MethodImpl(AggressiveInlining)]
    public void Add(in Sample sample)
    {
        if (_lastIsExtra)
        {
            _rows.Truncate(_rows.Count - 1);
        }

        if (_rows.Count >= maxRows)
        {
            Thin();
        }

        _lastIsExtra = (_offered++ & (Stride - 1)) != 0;
        _rows.Append() = sample;
    }

    public double[] Column(RowValue<Sample> pick) => _rows.Column(pick);

    /// <summary>Drops the rows once they have been used, so that the next series needs no new memory.</summary>
    public void Release() => _rows.Release();

    private void Thin()
    {
        int kept = (_rows.Count + 1) / 2;
        for (int row = 1; row < kept; row++)
        {
            _rows[row] = _rows[2 * row];
        }

        _rows.Truncate(kept);
        Stride *= 2;
    }
}
