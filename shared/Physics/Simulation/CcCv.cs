namespace BatteryPlatform.Physics.Simulation;

/// <summary>Constant current, then constant voltage (Faanzir et al.). Values are those of the whole battery.</summary>
/// <param name="CurrentA">The constant current. It also bounds the current at constant voltage.</param>
/// <param name="TargetSoc">Where charging ends, unless the current has fallen to the cut-off before.</param>
internal sealed record CcCv(double CurrentA, double TargetSoc)
{
    /// <summary>Charging ends, unless the scenario says otherwise, at this share of its first current.</summary>
    public const double DefaultCutoffShare = 0.03;

    /// <summary>The charger's limit. Where it binds, the first phase is one of constant power.</summary>
    public PowerCurve? MaxPower { get; init; }

    public double? CutoffA { get; init; }

    /// <summary>The state of charge at which the second phase begins, if the cell's limit has not come first.</summary>
    public double? SetPointSoc { get; init; }

    /// <summary>The voltage of the second phase. Default: the voltage at the switch.</summary>
    public double? VoltageV { get; init; }

    /// <summary>The segments of the charge, from wherever the experiment stands.</summary>
    /// <param name="experiment">The experiment that runs them.</param>
    /// <param name="onSwitch">Is told the battery's state at the end of the first phase.</param>
    public IEnumerable<Segment> Segments(Experiment experiment, Action<Reading>? onSwitch = null)
    {
        double limitV = experiment.Battery.Cell.MaxVoltageV * experiment.Battery.Series;
        double switchV = Math.Min(limitV, SetPointSoc is null ? VoltageV ?? limitV : limitV);
        var atTarget = new Until(Quantity.Soc, TargetSoc, Rising: true);
        var first = new Segment
        {
            Name = "the charge",
            Control = MaxPower is null ? Control.Current : Control.Power,
            Value = -(MaxPower?.PeakW ?? CurrentA),
            MaxChargeA = CurrentA,
            EndsWhenFull = true,
            Until = [atTarget, new(Quantity.Soc, SetPointSoc ?? 1, true), new(Quantity.Voltage, switchV, true)],
        };
        foreach (Segment band in Banded(experiment, first))
        {
            yield return band;
        }

        onSwitch?.Invoke(experiment.Now);
        if (experiment.Ending != Ending.Full && experiment.Now.Soc < TargetSoc - 1e-9)
        {
            double cutoffA =
                CutoffA ?? DefaultCutoffShare
                    * Math.Min(CurrentA, MaxPower?.PeakW / experiment.Now.VoltageV ?? CurrentA);
            Segment second = first with
            {
                CeilingV = Math.Min(VoltageV ?? experiment.Now.VoltageV, limitV),
                Until = [atTarget, new(Quantity.Current, cutoffA, Rising: false)],
            };
            foreach (Segment band in Banded(experiment, second))
            {
                yield return band;
            }
        }
    }

    /// <summary>A phase under a power that varies is one segment for each per cent of charge.</summary>
    private IEnumerable<Segment> Banded(Experiment experiment, Segment phase)
    {
        double lastSoc = phase.Until.Where(until => until.Quantity == Quantity.Soc).Min(until => until.Value);
        if (MaxPower is not { Varies: true })
        {
            yield return phase;
            yield break;
        }

        double endSoc;
        do
        {
            endSoc = Math.Min(Math.Floor(100 * experiment.Now.Soc + 1.0001) / 100, lastSoc);
            yield return phase with
            {
                Value = -MaxPower.MeanW(experiment.Now.Soc, endSoc),
                Until = [.. phase.Until.Where(until => until.Quantity != Quantity.Soc),
                    new(Quantity.Soc, endSoc, true)],
            };
        }
        while (experiment.Ending == Ending.Soc && endSoc < lastSoc);
    }
}
