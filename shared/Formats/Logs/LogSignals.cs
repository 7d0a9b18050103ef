using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>The signals of a battery log, under the names that cyclers and people give them.</summary>
internal static class LogSignals
{
    public static Signal Time { get; } = new(
        "time", Dimension.Time, "testtime totaltime cumulativetime progtime programtime programduration programmdauer "
        + "runtime elapsedtime timeelapsed elapsed test "
        + "cycsecs cyclesec programmzeit testzeit time zeit t seconds sec minutes hours");

    public static Signal Date { get; } = new(
        "date", Dimension.Time, "datetime dateandtime timestamp dpttime realtime absolutetime unixtime epochtime "
        + "systemtime zeitstempel date datum");

    public static Signal StepTime { get; } =
        new("step_time", Dimension.Time, "steptime timeinstep relativetime tstep schrittzeit schrittdauer");

    public static Signal Current { get; } =
        new("current", Dimension.Current, "current i amps mamps cur curr strom ampere amperes ibat control")
        {
            MustBeUnique = true,
        };

    public static Signal Voltage { get; } =
        new("voltage", Dimension.Voltage, "voltage ecell eweece ewe u v volts mvolts vol volt potential spannung vbat "
            + "ubat")
        { MustBeUnique = true };

    public static Signal Power { get; } =
        new("power", Dimension.Power, "power p watts leistung") { MustBeUnique = true };

    public static Signal Resistance { get; } = new("resistance", Dimension.Resistance, "resistance loadresistance r");

    public static Signal Temperature { get; } = new(
        "temperature",
        Dimension.Temperature,
        "temperature temp temperatur temperature1 temperaturet1 temp1 t1 logtemp001 temperaturea1 t");

    /// <summary>A pack's warmest cell. With the coldest, it stands in for a temperature that is missing.</summary>
    public static Signal MaxTemperature { get; } = new(
        "max_temperature", Dimension.Temperature, "maxtemperature maxtemp temperaturemax tempmax tmax");

    public static Signal MinTemperature { get; } = new(
        "min_temperature", Dimension.Temperature, "mintemperature mintemp temperaturemin tempmin tmin");

    public static Signal Ambient { get; } = new(
        "ambient",
        Dimension.Temperature,
        "ambienttemperature ambienttemp ambient chambertemperature chambertemp environmenttemperature evtemp");

    /// <summary>A counter that rises in one direction and falls in the other.</summary>
    public static Signal NetCharge { get; } = new("net_charge", Dimension.Charge, "netcapacity qqo ahaccu ahakku ah");

    public static Signal ChargeIn { get; } =
        new("charge_in", Dimension.Charge, "chargecapacity chargingcapacity qcharge chgcap chg");

    public static Signal ChargeOut { get; } =
        new("charge_out", Dimension.Charge, "dischargecapacity dischargingcapacity qdischarge dchgcap dis");

    public static Signal Soc { get; } = new("soc", Dimension.Fraction, "soc truesoc referencesoc stateofcharge");

    /// <summary>1 for discharge, −1 for charge and 0 for rest.</summary>
    public static Signal Mode { get; } =
        new("mode", Dimension.None, "md steptype stepname status command mode state zustand") { Words = ModeOf };

    public static double ModeOf(string text) => string.Concat(text.ToLowerInvariant().Where(char.IsAsciiLetter)) switch
    {
        "d" or "ela" => 1,
        "c" or "lad" => -1,
        "r" or "rest" or "pau" or "pause" or "ocv" => 0,
        var word when word.Contains("dch") || word.Contains("disch") || word.Contains("dsch")
            || word.Contains("entlad") => 1,
        var word when word.Contains("chg") || word.Contains("chrg") || word.Contains("charg")
            || word is "cha" or "laden" => -1,
        _ => double.NaN,
    };
}
