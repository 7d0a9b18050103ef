namespace BatteryPlatform.SocEstimator.Live.Lines;

/// <summary>How a message has come. Journals store these numbers.</summary>
internal enum Delivery : byte
{
    Prompt = 0,

    /// <summary>It may have waited at a broker.</summary>
    Queued = 1,

    /// <summary>It is the last value that an MQTT broker has kept of a topic.</summary>
    Retained = 2,
}

/// <summary>What the samples of one request or message have in common.</summary>
/// <param name="TimeMs">When it came, by the server's clock.</param>
/// <param name="HoldS">How long its values hold, by its mapping.</param>
/// <param name="Delivery">How it came.</param>
internal readonly record struct Arrival(double TimeMs, double HoldS, Delivery Delivery)
{
    public static Arrival Now(FieldMapping? mapping = null, Delivery delivery = Delivery.Prompt) =>
        new(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), mapping?.HoldS ?? 0, delivery);
}
