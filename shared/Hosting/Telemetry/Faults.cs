using System.Data.Common;
using MassTransit;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>What a service was doing when it met an error. It is a metric's label.</summary>
internal enum FaultPlace
{
    /// <summary>Sending a message on the bus.</summary>
    Send,

    /// <summary>Reading or handling one.</summary>
    Receive,

    /// <summary>Computing or storing a batch.</summary>
    Batch,

    /// <summary>Work of its own, in the background.</summary>
    Upkeep,

    /// <summary>Answering an HTTP request.</summary>
    Request,
}

/// <summary>An error that a service outlives gets a log line and a count, and is never only swallowed.</summary>
internal sealed partial class Faults(ILoggerFactory loggers)
{
    /// <summary>The messages of an error and of its causes. Libraries put what matters in the innermost.</summary>
    public static string Describe(Exception error)
    {
        string text = "";
        for (Exception? cause = error; cause is not null; cause = cause.InnerException)
        {
            string message = cause.Message.TrimEnd('.');
            if (cause is not AggregateException && !text.Contains(message, StringComparison.Ordinal))
            {
                text = text.Length == 0 ? message : $"{text}: {message}";
            }
        }

        // These are OpenSSL's words for a server's verdict on its client.
        string[] verdicts = ["alert unknown ca", "alert certificate", "alert bad certificate"];
        return Array.Exists(verdicts, text.Contains)
            ? $"{text}. The server wants another client certificate, which BATTERY_TLS_CERT names."
            : $"{text}.";
    }

    /// <summary>Starts a service's counts at 0. A series that is born at 1 shows no increase.</summary>
    public static void StartCounting(string service)
    {
        foreach (FaultPlace place in Enum.GetValues<FaultPlace>())
        {
            Count(service, place, 0);
        }
    }

    /// <param name="service">Who met it.</param>
    /// <param name="place">Where.</param>
    /// <param name="what">What could not be done, as in "send a BatchAlive".</param>
    /// <param name="error">Its stack is logged too, unless it comes from outside the program.</param>
    public void Report(string service, FaultPlace place, string what, Exception error)
    {
        bool isFromOutside = error is IOException or UnauthorizedAccessException or DbException or TimeoutException
            or ConnectionException;
        Count(service, place, 1);
        ILogger logger = loggers.CreateLogger(LogCategories.Of(service));
        LogFault(logger, isFromOutside ? null : error, service, what, Describe(error));
    }

    private static void Count(string service, FaultPlace place, int errors) =>
        Metrics.Errors.Add(service, errors, Metrics.Tag("place", ContractJson.Spell(place)));

    [LoggerMessage(LogLevel.Error, "{Service} could not {What}: {Cause}")]
    private static partial void LogFault(ILogger logger, Exception? error, string service, string what, string cause);
}
