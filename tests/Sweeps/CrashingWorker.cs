using System.Diagnostics;
using BatteryPlatform.BatterySim.Simulation;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>
/// A battery-sim whose process dies at one ambient temperature, as it would on running out of memory.
/// </summary>
internal sealed class CrashingWorker() : StageService("battery-sim", new Solver())
{
    public const string Argument = "crashing-worker";
    public const int FatalC = 13;

    private sealed class Solver : IStageSolver
    {
        private readonly SimulateStage _real = new();

        public string Stage => _real.Stage;

        public IReadOnlyList<string> NumberColumns => _real.NumberColumns;

        public IReadOnlyList<string> TextColumns => _real.TextColumns;

        public void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel)
        {
            if (points[0].Scenario.AmbientC == FatalC)
            {
                Process.GetCurrentProcess().Kill();
            }

            _real.Solve(points, cancel);
        }
    }
}
