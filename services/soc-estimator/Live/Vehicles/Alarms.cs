namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>When each kind of fault was last seen in one vehicle. One that has been absent a minute is news.</summary>
internal sealed class Alarms(string vehicle)
{
    private const double LastsMs = 60_000;

    /// <summary>A mean cell's voltage may be beyond its limits by this share.</summary>
    private const double VoltageSlack = 0.01;

    /// <summary>For each <see cref="AlertKind"/> that a vehicle can have.</summary>
    public double[] LastMs { get; } = [double.NaN, double.NaN, double.NaN];

    /// <summary>Those within a minute of a time.</summary>
    public IEnumerable<AlertKind> Around(double timeMs) =>
        LastMs.Index().Where(last => last.Item > timeMs - LastsMs).Select(last => (AlertKind)last.Index);

    /// <param name="sample">The pack's readings.</param>
    /// <param name="clockMs">The vehicle's time, which is not the sample's if that is late or far ahead.</param>
    /// <param name="model">The limits.</param>
    /// <param name="alert">Is told of news.</param>
    public void Check(in Sample sample, double clockMs, FleetModel model, Action<AlertRaised>? alert)
    {
        LiveVehicle limits = model.Settings;
        double cellV = sample.VoltageV / limits.Series;
        bool isBeyond = cellV < (1 - VoltageSlack) * model.Type.Cell?.MinVoltageV
            || cellV > (1 + VoltageSlack) * model.Type.Cell?.MaxVoltageV;
        if (isBeyond && IsNews(AlertKind.Voltage, clockMs))
        {
            alert?.Invoke(new(vehicle, sample.TimeMs / 1000, AlertKind.Voltage, $"The mean cell is at {cellV:G4} V."));
        }

        bool isExtreme = sample.Celsius < limits.MinTemperatureC || sample.Celsius > limits.MaxTemperatureC;
        if (isExtreme && IsNews(AlertKind.Temperature, clockMs))
        {
            string message = $"The battery is at {sample.Celsius:0.#} °C.";
            alert?.Invoke(new(vehicle, sample.TimeMs / 1000, AlertKind.Temperature, message));
        }
    }

    public void NoteMisfit(double timeMs, Action<AlertRaised>? alert)
    {
        if (IsNews(AlertKind.Misfit, timeMs))
        {
            alert?.Invoke(new(vehicle, timeMs / 1000, AlertKind.Misfit, "The cell model no longer fits the voltage."));
        }
    }

    /// <summary>Forgets what was seen at times that have turned out to be wrong.</summary>
    public void ForgetAfter(double timeMs)
    {
        foreach (ref double lastMs in LastMs.AsSpan())
        {
            lastMs = lastMs > timeMs ? double.NaN : lastMs;
        }
    }

    private bool IsNews(AlertKind kind, double timeMs)
    {
        ref double lastMs = ref LastMs[(int)kind];
        bool isRecent = lastMs > timeMs - LastsMs;
        lastMs = double.MaxNumber(lastMs, timeMs);
        return !isRecent;
    }
}
