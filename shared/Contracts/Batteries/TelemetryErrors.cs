using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>What an estimator should expect of packs whose model was fitted to one pack's telemetry.</summary>
public sealed record TelemetryErrors
{
    /// <summary>The error of the fitted voltage. It adds to the estimator's voltage_noise_v.</summary>
    [NotNegative]
    public double VoltageRmseV { get; init; }

    /// <summary>How far the state of charge moves in a gap. Default: nothing is assumed of a gap.</summary>
    [Fraction]
    public double? GapSocDeviation { get; init; }
}
