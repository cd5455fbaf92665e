; Inno Setup 6.3 or later. Run packaging\build.py first, then: iscc packaging\windows\installer.iss
#define Root SourcePath + "..\.."
#define Built Root + "\dist\SurveyHeights"
#define Version GetStringFileInfo(Built + "\surveyheights-gui.exe", "ProductVersion")

[Setup]
; Windows knows an upgrade from a second copy by this identifier, so it must never change.
AppId={{7C0B6E0A-52D1-4B7F-9E3C-6A1F4D8B2C95}
AppName=SurveyHeights
AppVersion={#Version}
DefaultDirName={autopf}\SurveyHeights
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog commandline
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
LicenseFile={#Built}\LICENCE.txt
SetupIconFile={#Root}\resources\icons\surveyheights.ico
UninstallDisplayIcon={app}\surveyheights-gui.exe
OutputDir={#Root}\dist
OutputBaseFilename=SurveyHeights-{#Version}-setup
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; Libraries left by an earlier version could be loaded in place of the new ones.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Built}\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\SurveyHeights"; Filename: "{app}\surveyheights-gui.exe"
Name: "{autodesktop}\SurveyHeights"; Filename: "{app}\surveyheights-gui.exe"; Tasks: desktopicon

[Run]
Filename: "{app}\surveyheights-gui.exe"; Description: "{cm:LaunchProgram,SurveyHeights}"; Flags: nowait postinstall skipifsilent
