using System.Globalization;

namespace BatteryPlatform.Formats.Reading;

/// <summary>A unit, as the platform's value for a file's: value × Scale + Offset.</summary>
internal sealed record Unit(string Symbol, double Scale, double Offset = 0);

/// <summary>
/// A kind of quantity, and the ways in which files spell its units. The first unit is the platform's.
/// </summary>
internal sealed class Dimension
{
    private readonly Dictionary<string, Unit> _spellings = [];

    private Dimension(params (string Spellings, double Scale, double Offset)[] units)
    {
        foreach ((string spellings, double scale, double offset) in units)
        {
            var unit = new Unit(spellings.Split(' ')[0], scale, offset);
            Units.Add(unit);
            Array.ForEach(spellings.Split(' '), spelling => _spellings[Simplify(spelling)] = unit);
        }
    }

    public static Dimension Time { get; } = new(
        ("s sec secs second seconds sek sekunden secondes seg segundos 秒 초 hh:mm:ss h:m:s h:min:s h:min:s.ms "
            + "hh:mm:ss.ms h:mm:ss d.hh:mm:ss hours.in.hh:mm:ss.xxx hh:mm:ss.xxx", 1, 0),
        ("ms msec millis millisecond milliseconds 毫秒 ミリ秒", 1e-3, 0),
        ("min mins minute minutes mn minuten minutos 分 分钟 分鐘 분", 60, 0),
        ("h hr hrs hour hours std stunden heures horas 小时 小時", 3600, 0),
        ("d day days tage jours dias", 86_400, 0),
        ("µs usec micros microsecond microseconds", 1e-6, 0),
        ("ns", 1e-9, 0));

    public static Dimension Current { get; } = new(
        ("A amp amps ampere amperes amperios 安 安培", 1, 0),
        ("mA mamp mamps milliamp milliamps milliampere 毫安", 1e-3, 0),
        ("µA microamp microampere", 1e-6, 0),
        ("kA", 1e3, 0),
        ("cA 10mA", 1e-2, 0));

    /// <summary>A current as a multiple of the capacity in an hour.</summary>
    public static Dimension Rate { get; } = new(("C crate 1/h", 1, 0));

    public static Dimension Voltage { get; } = new(
        ("V volt volts voltios 伏 伏特 V.vs.Ref", 1, 0),
        ("mV mvolt mvolts millivolt millivolts 毫伏", 1e-3, 0),
        ("µV", 1e-6, 0));

    public static Dimension Power { get; } =
        new(("W watt watts", 1, 0), ("kW kilowatt", 1e3, 0), ("mW milliwatt", 1e-3, 0));

    public static Dimension Resistance { get; } =
        new(("Ω ohm ohms", 1, 0), ("mΩ mohm mohms milliohm", 1e-3, 0), ("kΩ kohm", 1e3, 0));

    public static Dimension Charge { get; } = new(
        ("Ah amp-hr amphr amperehour amphours", 1, 0),
        ("mAh mamp-hr", 1e-3, 0),
        ("µAh", 1e-6, 0),
        ("As", 1 / 3600.0, 0),
        ("mAs", 1e-3 / 3600, 0));

    public static Dimension Energy { get; } = new(
        ("Wh watt-hr watthour", 1, 0), ("mWh mwatt-hr", 1e-3, 0), ("kWh", 1e3, 0), ("mWs", 1e-3 / 3600, 0));

    public static Dimension Frequency { get; } = new(("Hz", 1, 0), ("kHz", 1e3, 0));

    public static Dimension Temperature { get; } = new(
        ("°C degc deg celsius degreecelsius oc ℃", 1, 0),
        ("K kelvin", 1, -273.15),
        ("°F degf fahrenheit", 5 / 9.0, -160 / 9.0));

    public static Dimension Fraction { get; } = new(("fraction 1", 1, 0), ("% pct percent", 0.01, 0));

    public static Dimension Capacitance { get; } = new(("F farad", 1, 0), ("kF", 1e3, 0), ("mF", 1e-3, 0));

    public static Dimension VoltsPerKelvin { get; } = new(("V/K", 1, 0), ("mV/K", 1e-3, 0));

    public static Dimension Speed { get; } = new(
        ("m/s mps m_s", 1, 0), ("km/h kmh kph kmph km/hr", 1 / 3.6, 0), ("mph mi/h", 0.44704, 0),
            ("knots kn kt", 1852 / 3600.0, 0));

    public static Dimension Length { get; } = new(
        ("m metre metres meter meters", 1, 0), ("km", 1e3, 0), ("mi mile miles", 1609.344, 0), ("ft feet", 0.3048, 0));

    /// <summary>Counts and codes, with any unit or none.</summary>
    public static Dimension None { get; } = new(("1", 1, 0));

    public List<Unit> Units { get; } = [];

    private static Dimension[] All { get; } =
        [Time, Current, Voltage, Power, Resistance, Charge, Temperature, Fraction];

    public static bool IsUnit(string text) => Array.Exists(All, dimension => dimension.Find(text) is not null);

    public Unit? Find(string spelling) => _spellings.GetValueOrDefault(Simplify(spelling));

    /// <summary>
    /// Keeps ASCII letters and digits, so that a degree sign counts for nothing however it was damaged. What stands
    /// damaged before A, V or s can only have been a µ. A word in Chinese, Japanese or Korean stays as it is.
    /// </summary>
    private static string Simplify(string spelling)
    {
        string folded = Alphabet.Narrow(spelling).ToLowerInvariant();
        if (folded.Length > 0 && folded.All(letter => char.GetUnicodeCategory(letter) == UnicodeCategory.OtherLetter))
        {
            return folded;
        }

        string simple = string.Concat(folded.Select(letter => letter switch
        {
            'µ' or 'μ' => "u",
            'м' => "m",
            'ω' => "ohm",
            '℃' => "c",
            '%' => "pct",
            _ => char.IsAsciiLetterOrDigit(letter) ? letter.ToString() : "",
        }));
        return folded is ['?' or > '\x7F', ..] && simple is "a" or "ah" or "v" or "s" ? "u" + simple : simple;
    }
}
