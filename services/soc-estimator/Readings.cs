using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator;

/// <summary>One mean cell's readings, to be taken once and in order, and its true state of charge if known.</summary>
internal abstract class Readings(double[] timeS, double[]? soc)
{
    public double[] TimeS => timeS;

    public double[]? Soc => soc;

    public abstract Sample Next();
}

internal sealed class LoggedReadings(Signals signals) : Readings(signals.TimeS, signals.Soc)
{
    private int _row;

    public override Sample Next() => signals.Samples[_row++];
}

/// <summary>Sensors with normal noise on a simulated battery.</summary>
internal sealed class SimulatedReadings(Table series, PackSize pack, EstimateSettings noise, long seed)
    : Readings(series[StageTables.TimeS], series[StageTables.Soc])
{
    private const int Sensors = 3;
    private const int RowsPerDraw = 64;

    private readonly double[] _voltageV = series[StageTables.VoltageV];
    private readonly double[] _currentA = series[StageTables.CurrentA];
    private readonly double[] _celsius = series[StageTables.TemperatureC];
    private readonly SeededRandom _random = new(seed, "sensors");
    private readonly double[] _normals = new double[Sensors * RowsPerDraw];
    private int _row;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Sample Next()
    {
        int row = _row++;
        int first = Sensors * (row % RowsPerDraw);
        if (first == 0)
        {
            _random.FillNormal<Lanes256>(_normals);
        }

        Sample truth = new Sample(
            Sample.Milliseconds(TimeS[row] - TimeS[0]), _voltageV[row], _currentA[row], _celsius[row])
            .PerCell(pack.Series, pack.Parallel);
        return truth with
        {
            CurrentA = truth.CurrentA + noise.CurrentNoiseA * _normals[first],
            VoltageV = truth.VoltageV + noise.VoltageNoiseV * _normals[first + 1],
            Celsius = truth.Celsius + noise.TemperatureNoiseC * _normals[first + 2],
        };
    }
}
