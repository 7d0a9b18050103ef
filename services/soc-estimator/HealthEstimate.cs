namespace BatteryPlatform.SocEstimator;

/// <summary>One cell's health and power, each with its standard deviation. What is unknown is NaN.</summary>
/// <param name="CapacityAh">The charge from full to empty.</param>
/// <param name="CapacityDeviationAh">Its deviation.</param>
/// <param name="ResistanceRatio">The resistance over a new cell's at the same SOC and temperature.</param>
/// <param name="ResistanceDeviation">Its deviation.</param>
/// <param name="DischargeW">The power that the cell can give for 10 s from its present state.</param>
/// <param name="DischargeDeviationW">Its deviation.</param>
/// <param name="ChargeW">The power that it can take for 10 s, as a positive number.</param>
/// <param name="ChargeDeviationW">Its deviation.</param>
internal readonly record struct HealthEstimate(
    double CapacityAh,
    double CapacityDeviationAh,
    double ResistanceRatio,
    double ResistanceDeviation,
    double DischargeW,
    double DischargeDeviationW,
    double ChargeW,
    double ChargeDeviationW)
{
    public static HealthEstimate Unknown { get; } =
        new(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);
}
