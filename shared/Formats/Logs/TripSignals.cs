using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs;

/// <summary>The signals of a vehicle's log, under the names that loggers and people give them.</summary>
internal static class TripSignals
{
    public static Signal Speed { get; } = new(
        "speed", Dimension.Speed,
            "speed velocity vehiclespeed dynospeed targetspeed gpsspeed cyc v vel geschwindigkeit mps mph kmh kph");

    public static Signal Distance { get; } = new("distance", Dimension.Length,
        "distance dist odometer position s x strecke");

    public static Signal Grade { get; } = new("grade", Dimension.Fraction,
        "grade cycgrade slope gradient roadgrade steigung");

    public static Signal Height { get; } =
        new("height", Dimension.Length, "height elevation altitude ele alt gpsaltitude positionz");

    public static Signal Lat { get; } = new("lat", Dimension.None, "lat latitude");

    public static Signal Lon { get; } = new("lon", Dimension.None, "lon lng long longitude");

    public static Signal Airspeed { get; } = new("airspeed", Dimension.Speed, "airspeed windspeed");

    public static Signal Heating { get; } = new("heating", Dimension.Power,
        "heatingpowercan heatingpower heaterpower heating climate");

    public static Signal Cooling { get; } = new("cooling", Dimension.Power, "airconpower coolingpower acpower cooling");

    public static Signal Ambient { get; } =
        new("ambient", Dimension.Temperature,
            string.Join(' ', [.. LogSignals.Ambient.Names, "testcelltemp", "outsidetemp"]));

    public static Signal Phase { get; } = new("phase", Dimension.None, "phase");
}
