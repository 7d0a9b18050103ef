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

    /// <summary>One cell of text: the calibrated vehicle without its cell, in the contracts' own JSON.</summary>
    public const string DrivenVehicle = "_driven_vehicle";

    /// <summary>Of a route, and of its drive: one row with the reserve, which a route with no stop has too.</summary>
    public const string RouteTerms = "_route";

    /// <summary>Of a route, and of its drive: what the MPC decided when the planner drove the trip.</summary>
    public const string MpcDecisions = "_mpc";

    /// <summary>Of a data set: for each row of its series, the power of the charger it is parked at, or NaN.</summary>
    public const string Parking = "_parking";

    /// <summary>Two cells of text: a trained estimator as JSON, and as ONNX in base 64 if it is a network.</summary>
    public const string Estimator = "_estimator";

    public const string TimeS = "time_s";
    public const string DurationS = "duration_s";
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

    /// <summary>The cabin's air. A drive has none if a given power stands for its cabin.</summary>
    public const string CabinC = "cabin_c";

    /// <summary>Of a charge: the power from the charger.</summary>
    public const string ChargerW = "charger_w";

    /// <summary>Of a charge: the heat that is taken from the battery, less that which its heater gives.</summary>
    public const string BatteryCoolingW = "battery_cooling_w";
    public const string BatteryHeatingW = "battery_heating_w";

    /// <summary>Of a charge: the heat that is taken from the cabin, less that which its heater gives.</summary>
    public const string CabinCoolingW = "cabin_cooling_w";
    public const string CabinHeatingW = "cabin_heating_w";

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
