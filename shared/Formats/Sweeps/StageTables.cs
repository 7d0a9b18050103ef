namespace BatteryPlatform.Formats.Sweeps;

/// <summary>The names under which stages hand tables and columns to each other.</summary>
internal static class StageTables
{
    /// <summary>The table that is exported as STAGE.csv.</summary>
    public const string Series = "series";

    /// <summary>One row for each charging stop.</summary>
    public const string Stops = "stops";

    /// <summary>
    /// One cell of text: the fitted cell as JSON. A leading underscore keeps a table out of the exports.
    /// </summary>
    public const string FittedCell = "_cell";

    /// <summary>One cell of text: the calibrated vehicle as JSON.</summary>
    public const string FittedVehicle = "_vehicle";

    /// <summary>Two cells of text: a trained estimator as JSON, and as ONNX in base 64 if it is a network.</summary>
    public const string Estimator = "_estimator";

    public const string TimeS = "time_s";
    public const string PowerW = "power_w";
    public const string CurrentA = "current_a";
    public const string VoltageV = "voltage_v";
    public const string Soc = "soc";
    public const string TemperatureC = "temperature_c";
    public const string SpeedMS = "speed_m_s";
    public const string Grade = "grade";
    public const string DistanceM = "distance_m";
    public const string HeightM = "height_m";
    public const string Lat = "lat";
    public const string Lon = "lon";

    /// <summary>Of a drive: the part of its power that heats and cools.</summary>
    public const string ClimateW = "climate_w";

    /// <summary>
    /// Of a charge: the heat that is taken from the battery. Where it is given, so is the temperature.
    /// </summary>
    public const string BatteryCoolingW = "battery_cooling_w";

    /// <summary>On a path: the speed limit from this point to the next.</summary>
    public const string LimitMS = "speed_limit_m_s";

    /// <summary>On a path: 1 at a junction and 2 at a traffic signal.</summary>
    public const string Junction = "junction";

    /// <summary>Of a stop: the charger's power.</summary>
    public const string ChargerKw = "charger_kw";

    /// <summary>Of a stop: the state of charge that the plan leaves with.</summary>
    public const string TargetSoc = "target_soc";

    /// <summary>Of a stop: the state of charge that the next leg must not fall below.</summary>
    public const string ReserveSoc = "reserve_soc";

    /// <summary>Of a stop: the time that it takes besides charging.</summary>
    public const string OverheadS = "overhead_s";
}
