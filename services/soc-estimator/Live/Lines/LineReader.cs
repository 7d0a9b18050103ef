using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>What is known of lines from outside them.</summary>
/// <param name="Mapping">Null for the platform's own names.</param>
/// <param name="Vehicle">The vehicle of a line that names none.</param>
/// <param name="Field">The name of a value that comes alone.</param>
/// <param name="SentMs">The time of a line that has none, if its message has one.</param>
internal sealed record LineSource(
    FieldMapping? Mapping, string? Vehicle = null, string? Field = null, double? SentMs = null);

/// <summary>Turns JSON Lines into samples. A bad line is refused, and the others go on.</summary>
internal sealed class LineReader(LineSource source, SampleBatch batch)
{
    public const int MaxLineBytes = 256 * 1024;
    public const string TooLong = "the line is longer than 256 KiB.";

    private readonly double _nowMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
    private readonly byte[] _vehicle = Encoding.UTF8.GetBytes(source.Vehicle ?? "");

    /// <summary>Reads a whole body: lines, or one JSON object or array, however it is laid out.</summary>
    public static SampleBatch Whole(LineSource source, ReadOnlySpan<byte> body)
    {
        var batch = new SampleBatch(body.Length / 2);
        var reader = new LineReader(source, batch);
        body = body.StartsWith(Encoding.UTF8.Preamble) ? body[Encoding.UTF8.Preamble.Length..] : body;
        if (!IsOneValue(body))
        {
            reader.Read(body, 0);
            return Accounted(batch, body);
        }

        var json = new Utf8JsonReader(body);
        bool isArray = json.Read() && json.TokenType == JsonTokenType.StartArray && json.Read();
        for (int item = 1; json.TokenType != JsonTokenType.EndArray && (isArray || item == 1); item++, json.Read())
        {
            int start = (int)json.TokenStartIndex;
            json.Skip();
            reader.ReadOne(body[start..(int)json.BytesConsumed], item);
        }

        return Accounted(batch, body);
    }

    /// <summary>A finite number, which may be in quotes.</summary>
    public static double Number(ref Utf8JsonReader json, string name) =>
        TryNumber(ref json, out double number) ? number : throw new FormatException($"{name} must be a number.");

    public static double TimeMs(ref Utf8JsonReader json, double scale = 1, double offset = 0)
    {
        if (TryNumber(ref json, out double number))
        {
            return Sample.Milliseconds(number * scale + offset);
        }

        return (json.TokenType == JsonTokenType.String ? IsoMs(json.GetString()!) : null)
            ?? throw new FormatException("time must be Unix seconds or ISO 8601.");
    }

    /// <summary>A time with no offset is in UTC.</summary>
    public static double? IsoMs(string text) => text is [_, _, _, _, '-', ..]
        && DateTimeOffset.TryParse(text, null, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? Math.Round((time - DateTimeOffset.UnixEpoch).TotalMilliseconds)
            : null;

    /// <returns>The number of the last line.</returns>
    public int Read(ReadOnlySpan<byte> text, int linesBefore)
    {
        text = linesBefore == 0 && text.StartsWith(Encoding.UTF8.Preamble)
            ? text[Encoding.UTF8.Preamble.Length..]
            : text;
        while (!text.IsEmpty)
        {
            int end = text.IndexOf((byte)'\n') is >= 0 and var found ? found : text.Length;
            ReadOne(text[..end].Trim(" \t\r"u8), ++linesBefore);
            text = text[Math.Min(end + 1, text.Length)..];
        }

        return linesBefore;
    }

    /// <summary>A body with nothing in it gave no reading either.</summary>
    private static SampleBatch Accounted(SampleBatch batch, ReadOnlySpan<byte> body)
    {
        if (batch is { Lines.Count: 0, Refused: 0, Unmatched: 0 })
        {
            batch.NoteUnmatched(body);
        }

        return batch;
    }

    private static bool TryNumber(ref Utf8JsonReader json, out double number)
    {
        number = 0;
        return (json.TokenType == JsonTokenType.Number
                ? json.TryGetDouble(out number)
                : json.TokenType == JsonTokenType.String
                    && double.TryParse(json.ValueSpan, NumberStyles.Float, null, out number))
            && double.IsFinite(number);
    }

    private static bool IsOneValue(ReadOnlySpan<byte> body)
    {
        try
        {
            var json = new Utf8JsonReader(body);
            return json.Read() && json.TrySkip() && body[(int)json.BytesConsumed..].Trim(" \t\r\n"u8).IsEmpty;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private void ReadOne(ReadOnlySpan<byte> text, int line)
    {
        try
        {
            if (text.Length > MaxLineBytes)
            {
                batch.Refuse(line, TooLong);
            }
            else if (source.Mapping is not null && !text.IsEmpty)
            {
                new MappedLine(source, batch, line, _nowMs).Read(text);
            }
            else if (!text.IsEmpty)
            {
                ReadOwn(text, line);
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            batch.Refuse(line, error is FormatException ? error.Message : "the line is not valid JSON.");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadOwn(ReadOnlySpan<byte> text, int line)
    {
        var json = new Utf8JsonReader(text);
        if (!json.Read() || json.TokenType != JsonTokenType.StartObject)
        {
            throw new FormatException("the line must be a JSON object.");
        }

        ReadOnlySpan<byte> vehicle = _vehicle;
        double timeMs = double.NaN, volts = double.NaN, amps = double.NaN, celsius = double.NaN;
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            ReadOnlySpan<byte> key = json.ValueSpan;
            if (json.Read() && json.TokenType == JsonTokenType.Null)
            {
                continue;
            }

            vehicle = !key.SequenceEqual("vehicle"u8) ? vehicle
                : json.ValueIsEscaped ? Encoding.UTF8.GetBytes(json.GetString()!)
                : json.ValueSpan;
            timeMs = key.SequenceEqual("time"u8) ? TimeMs(ref json) : timeMs;
            volts = key.SequenceEqual("voltage_v"u8) ? Number(ref json, VoltageV) : volts;
            amps = key.SequenceEqual("current_a"u8) ? Number(ref json, CurrentA) : amps;
            celsius = key.SequenceEqual("temperature_c"u8) ? Number(ref json, TemperatureC) : celsius;
            json.Skip();
        }

        json.Read();
        string? missing = vehicle.IsEmpty ? "vehicle" : double.IsNaN(timeMs) ? "time"
            : double.IsNaN(volts) ? VoltageV : double.IsNaN(amps) ? CurrentA : null;
        if (missing is null)
        {
            batch.Add(line, vehicle, new Sample(timeMs, volts, amps, celsius), _nowMs);
        }
        else
        {
            batch.Refuse(line, $"{missing} is missing. For other names, or fields that come alone, use a mapping.");
        }
    }
}
