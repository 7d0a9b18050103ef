using System.Diagnostics;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Cli.Terminal;

/// <summary>
/// Shows on standard error how far a run has come: one line that is redrawn, or a line now and then in a log.
/// </summary>
internal sealed class Progress(Shell shell)
{
    private static readonly TimeSpan LogEvery = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan CallItWaiting = TimeSpan.FromSeconds(3);
    private readonly Stopwatch _sinceLine = new();
    private readonly Stopwatch _inStage = new();
    private readonly Stopwatch _waiting = new();
    private int _stage = -1;
    private long _doneAtStart;
    private int _drawn;

    public void Show(RunStatus run)
    {
        int current = run.Stages.TakeWhile(stage => stage.Done == stage.Computations).Count();
        for (int ended = Math.Max(_stage, 0); ended < current; ended++)
        {
            StageStatus stage = run.Stages[ended];
            string reused = stage.Reused > 0 ? $", {stage.Reused:N0} reused" : "";
            Write($"{stage.Name,-9} {stage.Done:N0} of {stage.Computations:N0} done{reused}", stays: true);
        }

        if (current != _stage)
        {
            (_stage, _doneAtStart) = (current, run.Stages.ElementAtOrDefault(current)?.Done ?? 0);
            _inStage.Restart();
            _sinceLine.Restart();
            _waiting.Restart();
        }

        if (run.State != RunState.Running || current == run.Stages.Count)
        {
            Clear();
        }
        else if (Describe(run) is var line && (shell.IsInteractive || _sinceLine.Elapsed > LogEvery))
        {
            Write(line, stays: !shell.IsInteractive);
        }
    }

    public void Clear()
    {
        shell.Error.Write(_drawn > 0 ? $"\r{new string(' ', _drawn)}\r" : "");
        _drawn = 0;
    }

    private string Describe(RunStatus run)
    {
        StageStatus stage = run.Stages[_stage];
        StageStatus? awaited = run.Stages.FirstOrDefault(each => each.Waiting);
        if (awaited is null)
        {
            _waiting.Restart();
        }

        double rate = (stage.Done - Math.Max(_doneAtStart, stage.Reused)) / _inStage.Elapsed.TotalSeconds;
        string pace = _waiting.Elapsed > CallItWaiting ? $", waiting for {awaited!.Service}"
            : rate > 0 ? $", {Units.Number(rate)} a second, "
                + $"{Units.Duration((stage.Computations - stage.Done) / rate)} left"
            : "";
        return $"{stage.Name,-9} {stage.Done:N0} of {stage.Computations:N0}{pace}";
    }

    private void Write(string line, bool stays)
    {
        shell.Error.Write($"{(_drawn > 0 ? "\r" : "")}{line.PadRight(_drawn)}{(stays ? Environment.NewLine : "")}");
        _drawn = stays ? 0 : line.Length;
        _sinceLine.Restart();
    }
}
