using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>How the state of charge is estimated, in a scenario or for a live vehicle.</summary>
public record EstimatorSettings
{
    /// <summary>The estimator. Default: hybrid where there is a trained estimator, and else ekf.</summary>
    public EstimateMethod? Method { get; init; }

    /// <summary>A file that the train stage wrote. Default: the result of the scenario's train stage.</summary>
    public FileRef? Estimator { get; init; }

    /// <summary>Where the estimator starts. Default: the state of charge that fits the first readings.</summary>
    [Fraction]
    public double? InitialSocGuess { get; init; }

    /// <summary>The standard deviation of that guess.</summary>
    [Range(1e-6, 1.0)]
    public double GuessDeviation { get; init; } = 0.3;

    /// <summary>
    /// The battery has rested for hours before the first reading. Default: judged by the first current.
    /// </summary>
    public bool? StartsRested { get; init; }

    /// <summary>Also estimate what the current sensor reads at rest.</summary>
    public bool TrackBias { get; init; } = true;

    /// <summary>Count charge with the estimated capacity. It is always so for a cell fitted to telemetry.</summary>
    public bool TrackCapacity { get; init; }

    /// <summary>
    /// Multiplies the error that is expected of the cell model. 1 suits a fitted cell, and 0 an exact one.
    /// </summary>
    [Range(0.0, 100.0)]
    public double ModelError { get; init; } = 1;

    /// <summary>Nothing is assumed of the current in a longer time without readings.</summary>
    [Positive]
    public double MaxGapS { get; init; } = 120;

    /// <summary>The standard deviation of the voltage sensor, for one cell.</summary>
    [NotNegative]
    public double VoltageNoiseV { get; init; } = 0.005;

    /// <summary>The standard deviation of the current sensor, for one cell.</summary>
    [NotNegative]
    public double CurrentNoiseA { get; init; } = 0.02;
}

/// <summary>
/// The estimate stage: the state of charge, from a log or from noisy sensors on the simulated battery.
/// </summary>
public sealed record EstimateSettings : EstimatorSettings
{
    /// <summary>A log of time, voltage, current and temperature at the battery's terminals.</summary>
    public TableFile? Log { get; init; }

    /// <summary>The estimator is switched on this long after the first row.</summary>
    [NotNegative]
    public double StartS { get; init; }

    /// <summary>Is added to every reading of one cell's current. The estimator is not told.</summary>
    public double CurrentOffsetA { get; init; }

    /// <summary>The standard deviation of the simulated temperature sensor.</summary>
    [NotNegative]
    public double TemperatureNoiseC { get; init; } = 0.2;
}

/// <summary>A state-of-charge estimator.</summary>
public enum EstimateMethod
{
    /// <summary>An extended Kalman filter on the cell.</summary>
    Ekf,

    /// <summary>An unscented Kalman filter on the cell.</summary>
    Ukf,

    /// <summary>Counts the charge from the guess, or from the first reading.</summary>
    Coulomb,

    /// <summary>The trained estimator alone.</summary>
    Learned,

    /// <summary>
    /// An extended filter that measures the trained estimate, and the voltage too if there is a cell.
    /// </summary>
    Hybrid,
}
